import pytest

from shortrad.errors import InputError
from shortrad.formats import ReadOptions, read_sweep


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as a file whose name says nothing of its format."""
    path = tmp_path_factory.mktemp("formats") / "sweep.dat"

    def read_content(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sweep(path, options=ReadOptions(**options))

    return read_content


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which such a file is refused."""

    def message(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return message
