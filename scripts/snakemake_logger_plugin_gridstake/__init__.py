"""A Snakemake logger plugin that passes each event to `gridstake run` as a line of JSON.

Snakemake finds a plugin by the name of its package, and imports it on every start, so this imports little.
"""

import json
import sys
from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase

from gridstake._workflow.terminal import EVENT

_FIELDS = ("event", "jobid", "job_id", "rule_name", "done", "total", "stats", "job_error_info", "results_folder")


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def emit(self, record: LogRecord) -> None:
        from snakemake.logging import DefaultFilter

        settings = self.common_settings
        shown = DefaultFilter(
            settings.quiet, settings.debug_dag, settings.verbose, settings.dryrun, settings.printshellcmds
        ).filter(record)
        fields = {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        fields |= {"text": self.format(record) if shown else "", "dry_run": settings.dryrun}
        sys.stderr.write(f"{EVENT}{json.dumps(fields, default=str)}\n")
        sys.stderr.flush()
