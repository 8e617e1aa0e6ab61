"""Where the data that ships with Parkett lies: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"

DEMO_VENUE = _CONFIG / "demo.toml"
DEMO_VENUES = {
    "demo": DEMO_VENUE,
    "hudex-demo": _CONFIG / "hudex-demo.toml",
    "market-demo": _CONFIG / "market-demo.toml",
}
RULEBOOKS = _CONFIG / "rulebooks"
FIX44_DICTIONARY = _CONFIG / "fix" / "FIX44.xml"
TEMPLATES = _CONFIG / "init"
