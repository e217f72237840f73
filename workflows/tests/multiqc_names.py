"""Checks that no two samples merge, whichever of its endings and beginnings MultiQC cuts from a name.

Usage: multiqc_names.py SUMMARY, in a scratch folder and with pairlane on PATH.
"""

import json
import shutil
import subprocess
import sys
from importlib import import_module


def main() -> None:
    config = import_module("multiqc.config")
    shorten = import_module("multiqc.base_module").BaseMultiqcModule()._clean_s_name
    cuts = [cut for cut in config.fn_clean_exts + config.fn_clean_trim if isinstance(cut, str)]
    names = {name for cut in cuts for name in (f"S1{cut}", f"S1{cut}x", f"{cut}S1")}
    merging = sorted(name for name in names if shorten(name) == "S1")
    assert len(merging) > 100
    for name in merging:
        files = [shutil.copy(sys.argv[1], f"./{each}.summary.json") for each in ("S1", name)]
        section = subprocess.check_output(["pairlane", "report", *files, "--format", "multiqc"])
        # MultiQC shortens no name in a list.
        (rows,) = json.loads(section)["data"]
        assert set(rows) == {"S1", name}, name


if __name__ == "__main__":
    main()
