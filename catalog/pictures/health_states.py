"""Give each state of health a colour and a meaning, the same on the map and in the plots."""

from catalog.quality.findings import CORRECTED, DOUBTFUL, FAULTY, LEFT_OUT, SOUND
from catalog.query.network_health import NO_DATA, NOT_EXAMINED

# The colours are after Okabe and Ito, with no red against green. That of sound months is pale, so
# that the others stand out.
HEALTH_COLOURS = {
    FAULTY: "#d04a00",
    DOUBTFUL: "#f5d327",
    LEFT_OUT: "#1a1a1a",
    CORRECTED: "#0072b2",
    SOUND: "#a6d3ef",
    NOT_EXAMINED: "#8f8f8f",
    NO_DATA: "#ffffff",
}
MONTH_MEANINGS = {
    FAULTY: "faulty",
    DOUBTFUL: "doubtful",
    LEFT_OUT: "left out",
    CORRECTED: "corrected, or some days left out",
    SOUND: "sound",
    NOT_EXAMINED: "not examined",
    NO_DATA: "no data, or too little",
}


def shortened(label: str, most_letters: int) -> str:
    """Shorten a label in the middle, since its end often tells a station from its neighbour."""
    if len(label) <= most_letters:
        return label
    ending = most_letters // 3
    return f"{label[: most_letters - ending - 1]}…{label[-ending:]}"
