"""Long made-up lists, each as items.csv and truth.csv in a folder."""
import itertools
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

PEOPLE_COLUMNS = "first,last,born,street,town,postcode"
# The chances that a person recurs; that a copy has an initial, or a new address; and that its cell
# is empty, or has a slip.
RECURS, INITIAL, MOVED, GAP, SLIP = 0.2, 0.08, 0.1, 0.07, 0.15
STRAND_LETTERS, READ_ERRORS, READS_PER_STRAND = 110, 0.06, 10


class Names:
    """Made-up words, drawn by Zipf's law, so that a long list has many namesakes."""

    def __init__(self, draw: random.Random, count: int, power: float) -> None:
        def syllable() -> str:
            return "".join(map(draw.choice, ["bcdfghjklmnprstvwz", "aeiouy", "  nrls"])).strip()

        self.draw = draw
        self.words = ["".join(syllable() for _ in range(draw.randint(2, 3))).title()
                      for _ in range(count)]
        self.sums = list(itertools.accumulate((10 + rank) ** -power for rank in range(count)))

    def __call__(self) -> str:
        return self.draw.choices(self.words, cum_weights=self.sums)[0]


def people(draw: random.Random) -> Iterator[tuple[int, str]]:
    """Without end. Households share a surname and an address."""
    first, last = Names(draw, 5000, 1.1), Names(draw, 200_000, 0.9)
    street, town = Names(draw, 50_000, 0.7), Names(draw, 8000, 1)

    def address() -> list[str]:
        place = town()
        return [f"{draw.randint(1, 200)} {street()} {draw.choice(['Street', 'Road', 'Lane'])}",
                place, f"{100 + sum(place.encode()) * 37 % 900}{draw.randrange(100):02}"]

    def typed(cell: str) -> str:
        luck, at = draw.random(), draw.randrange(len(cell))
        if luck >= GAP + SLIP:
            return cell
        other = draw.choice("0123456789" if cell[at].isdigit() else "aeinrst")
        return "" if luck < GAP else cell[:at] + draw.choice(["", other]) + cell[at + 1:]

    surname, home = last(), address()
    for person in itertools.count():
        if draw.random() < 0.5:
            surname, home = last(), address()
        name = first()
        born = f"{draw.randint(1930, 2010)}-{draw.randint(1, 12):02}-{draw.randint(1, 28):02}"
        yield person, ",".join([name, surname, born, *home])
        for _ in range(draw.choice([1, 1, 1, 2, 3]) if draw.random() < RECURS else 0):
            cells = [name[0] if draw.random() < INITIAL else name, surname, born,
                     *(address() if draw.random() < MOVED else home)]
            yield person, ",".join(map(typed, cells))


def reads(draw: random.Random) -> Iterator[tuple[int, str]]:
    """Without end. A wrong letter is dropped, changed or followed by another."""
    def read(letter: str) -> str:
        if draw.random() > READ_ERRORS:
            return letter
        return draw.choice(["", draw.choice("ACGT".replace(letter, "")),
                            letter + draw.choice("ACGT")])

    for number in itertools.count():
        strand = draw.choices("ACGT", k=STRAND_LETTERS)
        for _ in range(max(1, round(draw.gammavariate(3, READS_PER_STRAND / 3)))):
            yield number, "".join(map(read, strand))


def write(folder: Path, columns: str, records: Iterable[tuple[int, str]], count: int) -> None:
    rows = list(itertools.islice(records, count))
    random.Random(0).shuffle(rows)
    folder.mkdir(parents=True)
    with open(folder / "items.csv", "w") as items, open(folder / "truth.csv", "w") as truth:
        items.write(f"id,{columns}\n")
        truth.write("item,cluster\n")
        for item, (cluster, cells) in enumerate(rows):
            items.write(f"{item},{cells}\n")
            truth.write(f"{item},{cluster}\n")
