"""A page as one HTML file that needs no network, with its plots also as figure files."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from shortrad.files import PathLike, write_atomically
from shortrad.report.blocks import Block, Page, Picture, Section
from shortrad.report.live import live_figure, plotly_script
from shortrad.report.plot import Plot
from shortrad.report.still import still_figure
from shortrad.version import __version__

_PAGE_NAME = "report.html"
# A crowded table may break a value before its interval or its remark, and nowhere else.
_BREAK = re.compile(r"(?<=\d) (?=\()|(?<=[ΩFHm%]) (?=[a-z]{7})")


def write_page(
    folder: PathLike, page: Page, files: Mapping[str, str | bytes] | None = None
) -> Path:
    """Write report.html, figures/ and any further `files` into `folder`; return the page's path.

    All is drawn before anything is written, and the page is written last.
    """
    blocks = list(_flattened(page.sections))
    plots = [block for block in blocks if isinstance(block, Plot)]
    figures = {f"figures/{plot.name}.svg": still_figure(plot, page.mark) for plot in plots}
    for block in blocks:
        if isinstance(block, Picture) and block.name:
            figures[f"figures/{block.name}.svg"] = block.content
    for name, content in {**figures, **(files or {}), _PAGE_NAME: _html(page, plots)}.items():
        write_atomically(Path(folder, name), content)
    return Path(folder, _PAGE_NAME)


def _flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _flattened(block.blocks) if isinstance(block, Section) else [block]


def _html(page: Page, plots: Sequence[Plot]) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "data_url": _data_url,
        "pieces": _BREAK.split,
    }
    return environment.get_template("page.html").render(
        page=page,
        version=__version__,
        figures={plot.name: live_figure(plot, page.mark) for plot in plots},
        plotly=plotly_script() if plots else "",
    )


def _data_url(content: bytes) -> str:
    kind = {b"\x89PNG": "png", b"GIF8": "gif"}.get(content[:4], "svg+xml")
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
