"""The command line, called within the test's own process."""

import json
import shlex

import pytest
from click.testing import CliRunner

from explorer.cli import main


def explorer(line, code=0, **settings):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False, **settings)
    assert result.exit_code == code, result.output
    return result


def parsed(line):
    return json.loads(explorer(f"{line} --json").stdout, parse_constant=pytest.fail)
