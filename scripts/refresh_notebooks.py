"""Re-execute notebooks in place: those that are named, or all of them.

Whatever would differ from run to run is left out: timings, widget identities and the Python version.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, timeout=600, record_timing=False, store_widget_state=False, coalesce_streams=True, resources=resources
    ).execute()
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    nbformat.write(notebook, path)


def refresh_template() -> None:
    """The notebook that `flexsym new` writes runs against the package that it writes."""
    with TemporaryDirectory() as home:
        subprocess.run([sys.executable, "-m", "flexsym", "new", "my-paper"], cwd=home, check=True, capture_output=True)
        folders = [str(Path(home, "my-paper")), os.environ.get("PYTHONPATH", "")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        refresh(path := Path(home, "my-paper", "notebooks", "my-paper.ipynb"))
        shutil.copyfile(path, ROOT / "flexsym" / "template" / "notebooks" / "my-paper.ipynb.in")


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(ROOT.glob("notebooks/*.ipynb")):
        refresh(Path(name))
        print(name)
    if not sys.argv[1:]:
        refresh_template()
