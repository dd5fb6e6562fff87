"""How column names are compared, and the names that exports give to the text of a report."""

import unicodedata
from collections.abc import Sequence

# Spelled as _key leaves them. The first tier that a table has wins.
_SHORT = """shorttext originalshorttext shortdescription kurztext kurzbeschreibung auftragskurztext meldungskurztext
    ktext qmtxt ltxa1 textecourt descriptioncourte textobreve textocorto textocurto korttekst kortetekst"""
_LONG = """longtext originallongtext longdescription descriptionlongdescription ldtext langtext langbeschreibung
    auftragslangtext meldungslangtext textelong textedescriptif descriptionlongue textolargo textoexplicativo
    textolongo textodescritivo langtekst langetekst"""
_TEXT = """text texte texto tekst freetext freitext textelibre textolibre textolivre fritekst vrijetekst reporttext
    narrative workdescription workorderdescription wodescription faultdescription failuredescription
    problemdescription workperformed workdone fehlerbeschreibung tatigkeitsbeschreibung taetigkeitsbeschreibung"""
_DESCRIPTION = "description beschreibung descripcion descricao beskrivelse omschrijving beschrijving"
_REMARKS = """remarks remark comments comment notes bemerkung bemerkungen kommentar anmerkung anmerkungen
    remarque remarques commentaire commentaires observations observaciones comentario comentarios observacoes
    observacao bemærkning bemærkninger kommentarer opmerking opmerkingen toelichting"""
_TIERS = [frozenset(names.split()) for names in (_SHORT, _TEXT, _DESCRIPTION, _REMARKS)]
_LONG_NAMES = frozenset(_LONG.split())


def fold(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").casefold().split())


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:100].casefold())))


def usual_text_columns(columns: Sequence[str]) -> list[int]:
    """The columns named most like a report's text, followed by the long text that continues it."""
    keys = [_key(name) for name in columns]
    long = [index for index, key in enumerate(keys) if key in _LONG_NAMES]
    for tier in _TIERS[:-1] if long else _TIERS:
        if found := [index for index, key in enumerate(keys) if key in tier]:
            return found + long
    return long
