import pytest

from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import ImportOptions, Reading


@pytest.fixture
def read(tmp_path):
    def read(contents, beside=(), **options):
        contents = contents if isinstance(contents, dict) else {"roads.csv": contents}
        for name, content in (contents | dict(beside)).items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        read.reading = Reading(ImportOptions(**options))
        return networks.read([tmp_path / name for name in contents], read.reading)

    return read
