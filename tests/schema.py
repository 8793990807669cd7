"""Validates experiments against `ceifa schema`. The arguments are the command and the files."""
# mypy: disable-error-code=import
import json
import subprocess
import sys

import jsonschema
import yaml

schema = json.loads(subprocess.run([sys.argv[1], "schema"], check=True, capture_output=True).stdout)
kind = jsonschema.validators.validator_for(schema)
kind.check_schema(schema)
validator = kind(schema)
for name in sys.argv[2:]:
    with open(name, encoding="utf-8") as file:
        experiment = yaml.safe_load(file)
    validator.validate(experiment)
    experiment["model"]["no_such_key"] = 1
    assert not validator.is_valid(experiment), f"an unknown key passes in {name}"
