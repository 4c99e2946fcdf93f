"""One-click lessons. The tests run each of them, and hold its claims against the verdict."""

from typing import NamedTuple

from scenarios.presets import preset_keys

_DAYS = 10
_SHORT_DAY = {"periods": "6", "suppliers": "60", "requests": "60"}
_SMALL_FLEET = {"online": "40", "requests": "400", "periods": "60", "period_minutes": "3"}


class Part(NamedTuple):
    """One comparison of a lesson."""

    button: str
    claim: str
    texts: dict[str, str]
    """What it puts in the controls."""


class Lesson(NamedTuple):
    """A question, a comparison that answers it, and a second that shows what that rests on."""

    question: str
    parts: tuple[Part, Part]

    def texts(self, part: int) -> dict[str, str]:
        """The texts of all controls. The claims hold for this city and for these days."""
        texts = self.parts[0].texts | self.parts[part].texts
        city = {key: str(preset_keys(texts["preset"])[key]) for key in ("city", "traffic")}
        return city | {"seed": "0", "replications": str(_DAYS)} | texts


LESSONS = {
    "choice": Lesson(
        "Why offer a choice at all?",
        (
            Part(
                "Picky suppliers",
                "When suppliers like only 30% of requests, planned menus (erm) earn more than "
                "offering each supplier one close request (sr).",
                {"preset": "paper", "a": "sr", "b": "erm"},
            ),
            Part(
                "Suppliers who take anything",
                "When suppliers take any request, nearly all of that gain is gone.",
                {"acceptance": "1", "heterogeneity": "0"},
            ),
        ),
    ),
    "length": Lesson(
        "Is a longer menu better?",
        (
            Part(
                "Suppliers read every menu",
                "Showing the 5 closest requests earns more than showing the 2 closest.",
                {"preset": "paper", "a": "cr", "a.menu": "2", "b": "cr", "b.menu": "5"},
            ),
            Part(
                "Long menus get ignored",
                "If each further request makes a quarter of suppliers ignore the menu, the "
                "shorter menu earns more.",
                {"no_response_growth": "0.25"},
            ),
        ),
    ),
    "shift": Lesson(
        "Do menus pay over a whole shift?",
        (
            Part(
                "Willing drivers",
                "When drivers on a shift take most offers, planned menus (erm) earn about the "
                "same as single offers from the same planner (erm:menu=1).",
                {"preset": "working-day", "a": "erm", "a.menu": "1", "b": "erm", **_SMALL_FLEET},
            ),
            Part(
                "Choosy drivers",
                "When they turn many offers down, and offers go out only every three minutes, "
                "menus earn a few percent more.",
                {"utility.constant": "-1.5"},
            ),
        ),
    ),
    "beliefs": Lesson(
        "What if the platform is wrong?",
        (
            Part(
                "It knows how picky they are",
                "With the right beliefs, planned menus (erm) earn more than the closest "
                "requests (cr).",
                {"preset": "paper", "a": "cr", "b": "erm"},
            ),
            Part(
                "It thinks they take anything",
                "If the platform believes that suppliers take any request, that lead is gone.",
                {"believed_acceptance": "1"},
            ),
        ),
    ),
    "bonuses": Lesson(
        "When do bonuses pay?",
        (
            Part(
                "Low pay",
                "When reluctant drivers get only 20% of the fare, bonuses on chosen offers earn "
                "more than they cost.",
                {"preset": "ride-hailing", "a": "erm", "a.bonuses": "none", "b": "erm"}
                | {"pay_share": "0.2", "bonus_limit": "15", "utility.constant": "0", **_SHORT_DAY},
            ),
            Part(
                "Usual pay",
                "When they get 75%, little of the fare is left for bonuses, which gain "
                "next to nothing.",
                {"pay_share": "0.75"},
            ),
        ),
    ),
    "service": Lesson(
        "What does better service cost?",
        (
            Part(
                "With bonuses",
                "A platform that values each delivery at 20 USD beyond its reward serves more "
                "requests, and earns less.",
                {"preset": "crowd-delivery", "a": "erm", "b": "erm", "b.match_value": "20"}
                | {"pay_per_minute": "0.2", "bonus_limit": "10", **_SHORT_DAY},
            ),
            Part(
                "With menus alone",
                "If it may pay no bonuses, it can serve only a few more.",
                {"bonus_limit": "0"},
            ),
        ),
    ),
}
