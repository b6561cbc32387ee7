import subprocess
import venv

import dev


def test_the_source_is_found_under_a_folder_that_the_code_page_misreads(tmp_path):
    root = tmp_path / "José Álvarez"
    (root / "models").mkdir(parents=True)
    (root / "models" / "found_here.py").touch()
    venv.create(root / ".venv")
    (packages,) = (root / ".venv").glob(f"{dev.LIBRARY}/site-packages")
    path_file = packages / "_editable_impl_pooling_planner.pth"
    path_file.write_text(str(root / "models"), "utf-8")
    dev.make_paths_relative(root / ".venv")
    assert path_file.read_bytes().isascii()
    assert subprocess.call([root / ".venv" / dev.SCRIPTS / "python", "-I", "-c", "import found_here"]) == 0
