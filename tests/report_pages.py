"""What a reader sees of a report."""

import base64
import html
import re
from xml.etree import ElementTree


def words_of(page):
    """The text above the footer."""
    return html.unescape(re.sub("<[^>]*>", " ", page[page.index("<body") : page.index("<footer")]))


def figure_texts(page):
    """Every piece of text in the page's figures, which must be well-formed."""
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    drawings = [ElementTree.fromstring(base64.b64decode(one)) for one in found]
    return [text for drawing in drawings for text in drawing.itertext() if text.strip()]
