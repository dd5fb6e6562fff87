"""A tree of codes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from classifier.spelling import is_date_of, standard_lineage
from formats.errors import InputError

Code = str
# Holds the subsystems outside the top k, in a model that was trained for those alone.
OTHER = "other"


@dataclass(frozen=True)
class Node:
    code: Code
    parent: Code = ""
    name: str = ""
    terms: tuple[str, ...] = ()
    catch_all: bool = False


class CodeTree:
    """Codes with their parents. `label_map` checks that the nodes do form a tree."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.nodes = {node.code: node for node in nodes}
        self.catch_all: Code = next((node.code for node in self.nodes.values() if node.catch_all), "")
        self._lineages = {code: tuple(self._climb(code)) for code in self.nodes}
        tops = [code for code, node in self.nodes.items() if not node.parent]
        # G holds every other code, so the real choice starts one level down. ZEUS's catch-all is one among equals.
        self.root: Code = self.catch_all if tops == [self.catch_all] else ""
        self._spellings = {_spelling(code): code for code in self.nodes}

    def _climb(self, code: Code) -> Iterator[Code]:
        while code:
            yield code
            code = self.nodes[code].parent

    def __contains__(self, code: object) -> bool:
        return code in self.nodes

    def __iter__(self) -> Iterator[Code]:
        return iter(self.nodes)

    def name(self, code: Code) -> str:
        return self.nodes[code].name if code in self.nodes else ""

    def lineage(self, code: Code) -> tuple[Code, ...]:
        """The code and its ancestors, deepest first: MSE10 KF001, MSE10, MSE, G."""
        return self._lineages.get(code, ())

    def level(self, code: Code) -> int:
        """1 for G, 2 for MSE, 3 for MSE10."""
        return len(self.lineage(code))

    def cut(self, code: Code, level: int) -> Code:
        """The code's ancestor at a level, or the code itself if it is no deeper."""
        return self.lineage(code)[-level:][0] if code in self.nodes else code

    @property
    def subsystem_level(self) -> int:
        return 2 if self.root else 1

    def subsystem(self, code: Code) -> Code:
        """The top-level code that holds this one: MSE for MSE10 KF001, and G for G."""
        return self.cut(code, self.subsystem_level)

    def covers(self, answer: Code, truth: Code) -> bool:
        """Whether the answer is the true code or one of its ancestors."""
        return answer in self.lineage(truth)

    def resolve(self, written: str) -> Code | None:
        """The code that a person means, however it is spelt. It may be one that `extended` has yet to add."""
        if written in self.nodes:
            return written
        if known := self._spellings.get(_spelling(written)):
            return known
        lineage = standard_lineage(written)
        if any(code in self._spellings for code in lineage):
            return lineage[0]
        dated = [code for code in self.nodes if is_date_of(written, code)]
        return dated[0] if len(dated) == 1 else None

    def other_node(self) -> Node:
        return Node(OTHER, self.root, "Any other subsystem")

    def require(self, written: str, field: str) -> Code:
        if (code := self.resolve(written)) is None:
            raise InputError(f'"{written[:60]}" is not a code of {field}. Use one from its label map.')
        return code

    def extended(self, codes: Iterable[Code]) -> "CodeTree":
        """This tree with resolved codes that it lacks, each under the parent that its syntax gives."""
        nodes = dict(self.nodes)
        for code in sorted(set(codes) - set(nodes)):
            lineage = [self._spellings.get(step, step) for step in standard_lineage(code)]
            for step, parent in pairwise(lineage):
                if step in nodes:
                    break
                nodes[step] = Node(step, parent)
        return CodeTree(nodes.values())


def _spelling(written: str) -> str:
    lineage = standard_lineage(written)
    return lineage[0] if lineage else "".join(written.upper().split())
