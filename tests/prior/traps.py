"""Made-up lists with the traps that published ones lack: households, twins, namesakes, sizes of one
product, and payments that recur. Each list draws its own rates."""
import datetime
import itertools
import random
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from lists import List

Cells = dict[str, str]
#: Each entity is a function that writes a record of it, faithfully or not.
Entities = Iterator[Callable[[bool], Cells]]
SYLLABLES = [a + b + c for a in "bcdfghklmnprstvw" for b in "aeiou"
             for c in ("", "", "n", "r", "ck")]


def words(rng: random.Random, count: int, skew: float = 1) -> Callable[[], str]:
    """A function that draws from a vocabulary by Zipf's law."""
    known = ["".join(rng.choices(SYLLABLES, k=rng.choice([1, 2, 2, 2, 3, 3])))
             for _ in range(count)]
    weights = list(itertools.accumulate((rank + 5) ** -skew for rank in range(count)))
    return lambda: rng.choices(known, cum_weights=weights)[0]


def digits(rng: random.Random, count: int) -> str:
    return "".join(rng.choices("0123456789", k=count))


def slip(rng: random.Random, text: str) -> str:
    if len(text) < 2:
        return text
    at = rng.randrange(len(text) - 1)
    new = rng.choice("0123456789" if text[at].isdigit() else "aeilnorst")
    return text[:at] + rng.choice([text[at + 1], new + text[at + 1], text[at + 1] + text[at],
                                   new + text[at:at + 2]]) + text[at + 2:]


def day(rng: random.Random) -> datetime.date:
    return datetime.date(1935, 1, 1) + datetime.timedelta(rng.randrange(27000))


def people(rng: random.Random, size: int) -> Entities:
    first = words(rng, rng.choice([60, 400, 3000]) + size // 100)
    last = words(rng, rng.choice([150, 2000, 20000]) + size // 4)
    street = words(rng, 3000 + size // 10, 0.6)
    town = words(rng, rng.choice([8, 60, 2000]) + size // 100)
    together, twins = rng.choice([0, 0.2, 0.5, 0.5, 0.65]), rng.choice([0, 0, 0.03])
    noise, gaps = rng.choice([0.03, 0.1, 0.2, 0.35]), rng.choice([0, 0.05, 0.15])
    moves = rng.random() / 4
    shown = ["born"] * (rng.random() < 0.85) + rng.sample(
        ["street", "street", "town", "zip", "phone", "mail", "sex"], rng.randint(2, 6))
    one_name = rng.random() < 0.3

    def home() -> Cells:
        place = town()
        line = f"{rng.randint(1, 150)} {street()} {rng.choice(['st', 'road', 'avenue'])}"
        return {"street": line, "town": place,
                "zip": f"{sum(place.encode()) % 90 + 10}{digits(rng, 3)}",
                "phone": f"0{digits(rng, 3)} {digits(rng, 6)}"}

    def record(person: Cells, faithful: bool) -> Cells:
        cells = person | (home() if not faithful and rng.random() < moves else {})
        if not faithful and rng.random() < noise / 2:
            cells["first"] = rng.choice([cells["first"][0], cells["first"][:3]])
        if not faithful and rng.random() < noise / 4:
            cells["last"] = last()
        cells = {name: "" if rng.random() < gaps * (name not in ("first", "last"))
                 else slip(rng, cell) if not faithful and rng.random() < noise else cell
                 for name, cell in cells.items()}
        names = ({"name": f"{cells['first']} {cells['last']}"} if one_name
                 else {"first": cells["first"], "last": cells["last"]})
        return names | {name: cells[name] for name in shown}

    person: Cells = {}
    while True:
        if not person or rng.random() >= together:
            person = home() | {"last": last(), "born": str(day(rng))}
        elif rng.random() >= twins:
            person = person | {"born": str(day(rng))}
        person = person | {"first": first(), "sex": rng.choice("mf")}
        person["mail"] = f"{person['first'][0]}{person['last']}{digits(rng, 2)}@{town()}.org"
        yield partial(record, person)


def products(rng: random.Random, size: int) -> Entities:
    """The members of a line differ in a size, a code, a colour, or several of these."""
    brand = words(rng, rng.choice([20, 300]))
    word = words(rng, rng.choice([300, 3000]) + size // 20)
    colour, shelf = words(rng, 15), words(rng, 40)
    most_siblings, noise = rng.choice([1, 3, 6, 9]), rng.choice([0, 0.04, 0.1, 0.2])
    has_fields, has_code, is_varied = (rng.random() < 0.6 for _ in range(3))

    def record(maker: str, title: list[str], code: str, price: float, place: str,
               faithful: bool) -> Cells:
        if not faithful or is_varied:
            title = [slip(rng, part) if part.isalpha() and rng.random() < noise / 2 else part
                     for part in title if not part.isalpha() or rng.random() >= noise]
            title += [word() for _ in range(6) if rng.random() < noise]
            price *= 1 + noise * rng.gauss(0, 1)
            place = shelf() if rng.random() < 3 * noise else place
        if not has_fields:
            return {"title": " ".join([maker, *title, code])}
        return {"brand": maker, "title": " ".join([maker, *title, code * (rng.random() < 0.5)]),
                "shelf": place, "code": code * (rng.random() >= noise), "price": f"{price:.2f}"}

    while True:
        maker, line = brand(), [word() for _ in range(rng.randint(2, 9))]
        price = rng.uniform(5, 300)
        stem, least, place = word()[:2] + digits(rng, 3), rng.randint(2, 40), shelf()
        by_size = not has_code or rng.random() < 0.5
        count = min(rng.randint(1, most_siblings), rng.randint(1, 2 * most_siblings))
        for sibling in range(count):
            own = (maker, line + (["size", str(least + sibling)] if by_size else [colour()]),
                   f"{stem}{sibling}{digits(rng, 1)}" * has_code, price, place)
            yield partial(record, *own)


def works(rng: random.Random, size: int) -> Entities:
    """Each catalogue has its own way to write a cell. Some works are parts of a series."""
    word, name = words(rng, 6000 + size // 4), words(rng, 4000 + size // 4, 0.6)
    venue = words(rng, 60)
    noise, styles = rng.choice([0.05, 0.3]), rng.choice([1, 3])
    in_series, has_summary = rng.choice([0, 0.03, 0.1]), rng.random() < 0.4

    def record(work: Cells, faithful: bool) -> Cells:
        cells, style = dict(work), rng.randrange(styles)
        if style == 1:
            cells |= {"title": f"{work['maker']} - {work['title']}", "maker": "",
                      "year": work["year"][2:]}
        elif style == 2:
            cells |= {"title": f"{work['title']} ({work['venue']})", "venue": work["venue"][:4],
                      "extent": digits(rng, 5)}
        return {column: "" if column != "title" and rng.random() < noise / 2
                else slip(rng, cell) if not faithful and rng.random() < noise else cell
                for column, cell in cells.items()}

    while True:
        work = {"title": " ".join(word() for _ in range(rng.randint(2, 9))),
                "maker": f"{name()} {name()}", "venue": f"{venue()} {venue()}"}
        year = rng.randint(1960, 2015)
        for part in range(rng.randint(2, 9) if rng.random() < in_series else 1):
            own = work | {"year": str(year + part // 2), "number": str(1 + (year + part) % 12),
                          "extent": f"{rng.randint(1, 300)}-{rng.randint(300, 600)}"}
            if has_summary:
                own["summary"] = " ".join(word() for _ in range(rng.choice([0, 60])))
            yield partial(record, own)


def payments(rng: random.Random, size: int) -> Entities:
    payee = words(rng, 100 + size // 10)
    delay, longest = rng.choice([0, 3]), rng.choice([3, 30, 100])

    def record(date: datetime.date, name: str, amount: str, faithful: bool) -> Cells:
        return {"date": str(date + datetime.timedelta(0 if faithful else rng.randint(0, delay))),
                "payee": name, "amount": amount}

    while True:
        date, name = datetime.date(2015, 1, 1), f"{payee()} {payee()}"
        amount, is_fixed = f"{rng.uniform(2, 90):.2f}", rng.random() < 0.6
        for _ in range(rng.randint(1, longest)):
            date += datetime.timedelta(rng.randint(9, 35))
            own = date, name, amount if is_fixed else f"{rng.uniform(2, 90):.2f}"
            yield partial(record, *own)


def phrases(rng: random.Random, size: int) -> Entities:
    word = words(rng, rng.choice([2000, 50000]) + size, rng.choice([0, 1]))
    length, noise = rng.choice([3, 5, 8, 20]), rng.choice([0.05, 0.15, 0.3])

    def record(own: list[str], faithful: bool) -> Cells:
        return {"text": " ".join(word() if rng.random() < noise * (not faithful) else part
                                 for part in own)}

    while True:
        yield partial(record, [word() for _ in range(length)])


# Beyond some length, most records are not searched, and list only the few that share their keys.
LONG = [(people, 400_000, 0.2), (people, 150_000, 0.05), (people, 200_000, 0.5),
        (people, 150_000, 0.2), (works, 150_000, 0.2), (people, 300_000, 0.1),
        (people, 120_000, 0.3), (people, 120_000, 0.2)]
KINDS = [people, products, works, phrases, people, products, payments, people, works, products]


def made_up(number: int) -> List:
    rng = random.Random(number)
    kind = KINDS[number % len(KINDS)]
    size = rng.choice([300, 1500, 4000, 8000])
    share = rng.choice([0.001, 0.01, 0.05, 0.05, 0.2, 0.2, 0.5, 0.9])
    clean: tuple[int, ...] = rng.choice([(), (), (), (), (0, 1), (0,), (0,)])
    if number < len(LONG):
        kind, size, share = LONG[number]
        clean = (0, 1) if number == 1 else ()
    more = rng.choice([0, 0.3, 0.6, 0.9 if kind is phrases else 0.3])
    listed = rng.choice([0.1, 0.6, 0.95])
    records, truth, source = [], [], []
    for cluster, write in enumerate(kind(rng, size)):
        count = 1 + (rng.random() < share)
        while count > 1 and len(clean) < 2 and rng.random() < more:
            count += 1
        is_listed = count > 1 or rng.random() < listed  # in the first file
        records += [write(copy == 0) for copy in range(count)]
        truth += [cluster] * count
        source += [int(bool(clean) and (copy > 0 or not is_listed)) for copy in range(count)]
        if len(records) >= size:
            break
    whole = List(kind.__name__, pd.DataFrame(records), np.array(truth), np.array(source), clean)
    return whole.take(np.random.default_rng(number).permutation(len(records)), str(number))
