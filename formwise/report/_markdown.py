"""A programme's Markdown as blocks. HTML in it stays text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Bullet, Bullets, Heading, Paragraph, Span

_LINKS = ("https://", "http://", "mailto:")


def markdown_blocks(text: str, name: str, title: str) -> list[Block]:
    """``name`` makes the IDs of its tables, and a table's caption is the heading above it."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    nodes = list(_unquoted(SyntaxTreeNode(parser.parse(text)).children))
    top = min((node.tag for node in nodes if node.type == "heading"), default="")
    blocks: list[Block] = []
    for node in nodes:
        match node.type:
            case "heading":
                title = _plain(_spans(node))
                blocks.append(Heading(title, 2 if node.tag == top else 3))
            case "paragraph":
                spans = _spans(node)
                blocks.append(Paragraph(_plain(spans), spans=spans))
            case "bullet_list" | "ordered_list":
                blocks.append(Bullets(tuple(_bullets(node))))
            case "fence" | "code_block":
                blocks += [Paragraph(line, "formula") for line in node.content.splitlines() if line]
            case "table":
                header, *rows = (
                    [_plain(_spans(cell)) for cell in row.children]
                    for row in node.walk()
                    if row.type == "tr"
                )
                blocks.append(fmt.table(f"{name}-{len(blocks)}", title, header, rows))
    return blocks


def _unquoted(nodes: Sequence[SyntaxTreeNode]) -> Iterator[SyntaxTreeNode]:
    for node in nodes:
        yield from _unquoted(node.children) if node.type == "blockquote" else [node]


def _bullets(node: SyntaxTreeNode) -> Iterator[Bullet]:
    """A list inside a list is set flush with it, and a numbered entry keeps its number."""
    for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
        inner = [child for child in item.children if child.type.endswith("_list")]
        parts = (_spans(child) for child in item.children if child not in inner)
        spans = tuple(span for part in parts for span in (Span(" "), *part))[1:]
        lead = f"{number}." if node.type == "ordered_list" else ""
        yield Bullet(_plain(spans), lead, spans=spans)
        for child in inner:
            yield from _bullets(child)


def _spans(node: SyntaxTreeNode, style: Span = Span("")) -> tuple[Span, ...]:  # noqa: B008
    if node.type in ("softbreak", "hardbreak"):
        return (replace(style, text=" "),)
    if not node.children:
        return (replace(style, text=node.content),) if node.token and node.content else ()
    address = str(node.attrs.get("href", ""))
    style = replace(
        style,
        bold=style.bold or node.type == "strong",
        italic=style.italic or node.type == "em",
        link=address if address.lower().startswith(_LINKS) else style.link,
    )
    return tuple(span for child in node.children for span in _spans(child, style))


def _plain(spans: Sequence[Span]) -> str:
    return "".join(span.text for span in spans)
