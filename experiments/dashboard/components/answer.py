"""The parts of an answer. They pass text as text, never as Markdown or HTML."""

from base64 import b64encode
from collections.abc import Mapping, Sequence

import solara

from gridgames.experiments.dashboard.view import View


@solara.component
def Status(view: View) -> None:
    solara.v.Alert(type=view.mood, text=True, dense=True, children=[view.status], class_="status")


@solara.component
def Warnings(warnings: Sequence[str]) -> None:
    with solara.Div(classes=["warnings"]):
        for warning in warnings:
            solara.v.Alert(type="warning", text=True, dense=True, children=[warning])


@solara.component
def Rows(rows: Mapping[str, str], kind: str) -> None:
    with solara.v.Html(tag="dl", class_=f"rows {kind}"):
        for label, text in rows.items():
            solara.v.Html(tag="dt", children=[label])
            solara.v.Html(tag="dd", children=[text])


@solara.component
def Pictures(pictures: Sequence[tuple[str, bytes]]) -> None:
    with solara.Div(classes=["pictures"]):
        for title, png in pictures:
            source = f"data:image/png;base64,{b64encode(png).decode()}"
            solara.v.Html(tag="img", attributes={"src": source, "alt": title})
