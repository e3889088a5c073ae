"""Reading a section or chapter, with its appendices, before any format draws it."""

from formwise.report._blocks import Bullets, Paragraph, Table


def every_block(section):
    appendices = getattr(section, "appendices", ())
    return [*section.blocks, *(block for appendix in appendices for block in appendix.blocks)]


def tables(section):
    return {block.id: block for block in every_block(section) if isinstance(block, Table)}


def text(section):
    blocks = every_block(section)
    paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
    bullets = [entry for block in blocks if isinstance(block, Bullets) for entry in block.entries]
    return " ".join(own.text for own in [*paragraphs, *bullets])
