import json
import re

import pytest

from gridgames.environment.errors import InputError
from support.files import Files


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("files"))


@pytest.fixture
def follow(files):
    """Reads a file that is refused, with the first setting that the refusal suggests."""

    def read(content, cause, **keys):
        with pytest.raises(InputError, match=cause) as refusal:
            files.inspect(content, **keys)
        key, value = re.search(r"`(\w+) = ([^`.]+)`", refusal.value.remedy).groups()
        return files.inspect(content, **keys, **{key: json.loads(value)})

    return read
