"""Systems that pass through levels of damage as members fail and their load moves to the others."""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from eosa.levels.callbacks import MultiLevelSystem as MultiLevelSystem
    from eosa.levels.results import Level as Level
    from eosa.levels.results import Levels as Levels
    from eosa.levels.sharing import LoadSharing as LoadSharing
    from eosa.levels.structures import LoadedStructure as LoadedStructure
    from eosa.levels.tree import Branch as Branch

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.levels.callbacks": "MultiLevelSystem",
        "eosa.levels.results": "Level Levels",
        "eosa.levels.sharing": "LoadSharing",
        "eosa.levels.structures": "LoadedStructure",
        "eosa.levels.tree": "Branch",
    },
)
