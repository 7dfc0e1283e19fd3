"""`sunledger run` under the classic method, for a scorer that writes its own configuration.

python ../shared/tools/score.py days --command "python benchmarks/as_classic.py"
"""

import json
import sys
from pathlib import Path

from sunledger.cli import main

if __name__ == "__main__":
    config = Path(sys.argv[-1]) / "sunledger.yaml"
    config.write_text(json.dumps(json.loads(config.read_text()) | {"method": "classic"}))
    main()
