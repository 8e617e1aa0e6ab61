"""What needs no token: the pages' files, which hold no data, and the delayed market data."""

import zlib
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.exceptions import HTTPException

from gateway.admin.console.desk import VenueConsole
from gateway.admin.console.views import PublicInstrument, PublicMarket
from gateway.admin.described import about

router = APIRouter()

_FOLDER = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    # With trusted types required and no policy allowed, the browser refuses to make markup of any string.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; "
        "trusted-types 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


@router.get("/public/market", response_model=PublicMarket, **about("Show the delayed market"))
async def show_delayed_market(request: Request, console: VenueConsole) -> Response:
    """Each instrument's phase, best prices and day so far, delayed by 15 minutes of venue time."""
    whole = console.whole_for(request)
    answer = await whole.public.market() if whole else console.public.market()
    return Response(answer, headers=_HEADERS, media_type="application/json")


@router.get(
    "/public/instruments/{name}",
    response_model=PublicInstrument,
    **about("Show a delayed instrument", "unknown_instrument"),
)
async def show_delayed_instrument(request: Request, console: VenueConsole, name: str) -> Response:
    """An instrument's five best levels and its trades, delayed by 15 minutes of venue time."""
    whole = console.whole_for(request)
    answer = await whole.public.instrument(name) if whole else console.public.instrument(name)
    return Response(answer, headers=_HEADERS, media_type="application/json")


async def _serve(request: Request) -> Response:
    page = "public.html" if request.scope["path"] == "/public" else "index.html"
    found = _files().get(request.path_params.get("file", page))
    if found is None:
        raise HTTPException(404)
    content, media_type, tag = found
    if request.headers.get("if-none-match") == tag:
        return Response(None, 304, _HEADERS | {"ETag": tag})
    return Response(content, 200, _HEADERS | {"ETag": tag}, media_type)


@cache
def _files() -> dict[str, tuple[bytes, str, str]]:
    """By name, so that no request's path ever reaches the file system."""
    contents = {path: path.read_bytes() for path in _FOLDER.rglob("*.*")}
    return {
        path.relative_to(_FOLDER).as_posix(): (
            content,
            _TYPES.get(path.suffix, "text/plain"),
            f'"{zlib.crc32(content)}"',
        )
        for path, content in contents.items()
    }


for _path in ("/", "/public", "/console/{file:path}"):
    router.add_route(_path, _serve, ["GET"], include_in_schema=False)
