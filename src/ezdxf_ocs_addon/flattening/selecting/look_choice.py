"""Matches `skip_colors=` and `skip_linetypes=` with how each entity looks where it is shown.

An index matches that index. "#rrggbb" matches a true colour, and any index that looks like it on
paper. An index beside a true colour is not in effect, so it matches nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator

from ...blocks.inheritance import layer_key
from ...dxf.colors import hex_color
from ...entity.plain_text import plain_name
from ...support.notes import Note, NoteKind
from ..report import PlainNoteKind
from .layer_choice import sorted_names
from .occurrences import ShownEntity

_SKIPPED = PlainNoteKind("{option} left out {counts:listing}")
_COUNT_OF_LOOK = NoteKind("{count:counted entity/entities} of {what} {look}")
_NONE_SKIPPED = PlainNoteKind(
    "{option} found nothing of {what} {looks:listing or }; "
    "what is cut has {what} {in_use:listing or }"
)


class LookChoice:
    """Tells which entities are skipped for their colour or linetype, and counts them.

    Both arguments are as `Options.checked` leaves them.
    """

    def __init__(self, colours: Collection[int | str], linetypes: Collection[str]) -> None:
        self._colours = colours
        #: Names of linetypes are matched as those of layers are.
        self._linetypes = {layer_key(name): name for name in linetypes}
        #: How many entities each colour and linetype has matched, as the option spells it.
        self._by_colour = Counter[str]()
        self._by_linetype = Counter[str]()

    def skips(self, shown: ShownEntity) -> bool:
        """Tell whether an entity is to be left out. If so, it is counted."""
        is_skipped = False
        if self._colours:
            colour = shown.style.shown
            for spelling in (colour.aci, hex_color(colour.rgb)):
                if spelling in self._colours:
                    self._by_colour[str(spelling)] += 1
                    is_skipped = True
        if self._linetypes and (name := self._linetypes.get(layer_key(shown.linetype))):
            self._by_linetype[name] += 1
            is_skipped = True
        return is_skipped

    def skipping_notes(self) -> Iterator[Note]:
        """Yield a note on what each of the two options has left out, if anything."""
        for option, what, counts in (
            ("--skip-colors", "colour", self._by_colour),
            ("--skip-linetypes", "linetype", self._by_linetype),
        ):
            if counts:
                items = tuple(
                    _COUNT_OF_LOOK(count=count, what=what, look=plain_name(look))
                    for look, count in counts.most_common()
                )
                yield _SKIPPED(option=option, counts=items)

    def unmatched_notes(self, cut: Collection[ShownEntity]) -> Iterator[Note]:
        """Yield a note on the colours, and one on the linetypes, that have matched nothing.

        They need no action, since one list may serve a whole folder.
        """
        colours = tuple(each for each in self._colours if str(each) not in self._by_colour)
        if colours:
            styles = dict.fromkeys(each.style for each in cut)
            in_use = tuple(dict.fromkeys(style.shown.name for style in styles))
            yield _NONE_SKIPPED(option="--skip-colors", what="colour", looks=colours, in_use=in_use)
        names = sorted_names(set(self._linetypes.values()) - set(self._by_linetype))
        if names:
            in_use = sorted_names({each.linetype for each in cut})
            yield _NONE_SKIPPED(
                option="--skip-linetypes", what="linetype", looks=names, in_use=in_use
            )
