import pytest

import ksub


@pytest.fixture
def read(tmp_path):
    def read(content, name="g.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ksub.read_graph(path, **options)

    return read
