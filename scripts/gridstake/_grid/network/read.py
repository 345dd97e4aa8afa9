"""Opens a network file of any format. It is known by what it holds, not by its name."""

from pathlib import Path

from gridstake._core.errors import GridstakeError
from gridstake._grid.network.formats.elements import Elements
from gridstake._grid.network.formats.matpower import read_matpower
from gridstake._grid.network.formats.pandapower import read_pandapower
from gridstake._grid.network.formats.pypsa import read_pypsa
from gridstake._series.sources import Source
from gridstake._series.text.files import texts

_EXAMPLE = Path(__file__).with_name("example")
_CURE = "Give pandapower's JSON, a MATPOWER .m case, or the folder that PyPSA's `export_to_csv_folder` wrote."
_BINARY = {
    b"\x80": "a pickle, which can run code and so is never opened. Save the network with `pandapower.to_json`.",
    b"MATLAB": "a .mat file. Have MATPOWER's `savecase` write the case as a .m file.",
    b"\x89HDF": "NetCDF or HDF5. Have PyPSA's `export_to_csv_folder` write the network, and give that folder.",
    b"CDF": "NetCDF. Have PyPSA's `export_to_csv_folder` write the network, and give that folder.",
}


def read_elements(source: Source) -> Elements:
    name, paths = source.shown, sorted(_EXAMPLE.glob("*.csv")) if source.synthetic else source.paths()
    buses = [path for path in paths if path.name.lower().partition(".")[0] == "buses"]
    if len(buses) == 1 and len(paths) > 1:
        return read_pypsa(name, [path for path in paths if path.parent == buses[0].parent])
    if len(paths) > 1 or buses:
        raise GridstakeError(f"{name}: this is not one network. {_CURE}")
    name, text = whole_text(paths[0], source)
    if text.lstrip().startswith("{"):
        return read_pandapower(name, text)
    if "mpc.bus" in text:
        return read_matpower(name, text)
    raise GridstakeError(f"{name}: this is not a network that can be read. {_CURE}")


def whole_text(path: Path, source: Source) -> tuple[str, str]:
    """The name and the text of a file, which may be packed."""
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check that you can open the file.") from error
    for what in (what for mark, what in _BINARY.items() if start.startswith(mark)):
        raise GridstakeError(f"{path}: this is {what}")
    found = [(text.name, b"".join(text.blocks)) for text in texts(path, source)]
    if len(found) != 1:
        raise GridstakeError(f"{path}: this holds {len(found)} files. Unpack it, and name one network.")
    return found[0][0], found[0][1].decode().replace("\r\n", "\n")
