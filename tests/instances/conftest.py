from pathlib import Path

import pytest

from sarpd.core.errors import InputError
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.reading import read


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def reference():
    return Path(__file__).parents[1] / "reference"


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file."""

    def save(content, name="file.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def edited(samples, saved):
    """Save a sample under its own name, with each `old` replaced by the `new` after it."""

    def edit(name, *changes):
        text = (samples / name).read_text(encoding="utf-8")
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        return saved(text, name)

    return edit


@pytest.fixture(scope="session")
def content():
    """All that an instance file holds, in a form that can be compared."""
    return lambda path: instance_to_dict(read(path))


@pytest.fixture(scope="session")
def refusal():
    """The message with which a file is refused. It must be one line that names the file."""

    def message(path, reader=read):
        with pytest.raises(InputError) as caught:
            reader(path)
        assert str(caught.value).startswith(f"{path}: ")
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return message
