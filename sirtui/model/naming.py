"""What a compartment's name suggests. It is asked only where the equations leave a choice."""

import re

from sirtui.model.declaration import Compartment

_BY_LETTER = {"S": "susceptible", "E": "exposed", "I": "infectious", "R": "immune", "D": "dead", "V": "vaccinated"}
# A letter with an index, such as Iq, E2 or I_h, or a word that can mean nothing else. Immune is neither.
_PLAIN = re.compile(r"[A-Z]([a-z]?|[a-z]?[_\dA-Z]\w*)|(Sus|Exp|Inf|Iso|Rec|Rem|Dea|Dec|Died|Vac|Vax)\w*")


def suggested_role(compartment: Compartment) -> str:
    """The stated role, or else the customary meaning of its first letter, or else nothing."""
    return compartment.role or _BY_LETTER.get(compartment.name[:1], "")


def evident_role(compartment: Compartment) -> str:
    """The same, but only if it is stated or the name is hard to read in any other way."""
    if compartment.role or _PLAIN.fullmatch(compartment.name):
        return suggested_role(compartment)
    return ""
