from gridstake._cli.app import main

main()
