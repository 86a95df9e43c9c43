"""Writes a made-up register of people, with separate fields:  people.py FOLDER RECORDS SEED

People live in households, so strangers share a surname, an address and sometimes a birthday.
A fifth of them were entered again, with slips, gaps, a new address or a new surname.
"""
import csv
import datetime
import random
import sys
from pathlib import Path

from faker import Faker

COLUMNS = ["first_name", "surname", "date_of_birth", "street", "city", "postcode", "email"]
HOUSEHOLD_SIZES, RECORDS_OF_ONE = [1, 1, 2, 2, 3, 4], [1] * 16 + [2, 2, 3, 5]
# The chances for a member of a household, for a further record, and for a field of that record.
TWIN, OWN_SURNAME = 0.02, 0.2
MOVED, RENAMED, INITIAL, NEW_EMAIL = 0.25, 0.05, 0.05, 0.3
SLIP, GAP = 0.12, 0.12
PEOPLE_PER_CITY = 400


class Register:
    def __init__(self, size: int, seed: int) -> None:
        self.draw, self.fake = random.Random(seed), Faker("en_US")
        self.fake.seed_instance(seed)
        self.cities = [self.fake.city() for _ in range(size // PEOPLE_PER_CITY + 2)]

    def address(self) -> dict[str, str]:
        city = int(len(self.cities) * self.draw.random() ** 2)  # some are far larger
        return {"street": self.fake.street_address(), "city": self.cities[city],
                "postcode": f"{100 + city}{self.draw.randrange(30):02}"}

    def email(self, person: dict[str, str]) -> str:
        first = person["first_name"][:self.draw.choice([1, 20])]
        name = self.draw.choice([f"{first}.{person['surname']}", self.fake.user_name()])
        return f"{name}{self.draw.randrange(100)}@{self.fake.free_email_domain()}".lower()

    def household(self) -> list[dict[str, str]]:
        home = self.address() | {"surname": self.fake.last_name()}
        people: list[dict[str, str]] = []
        for _ in range(self.draw.choice(HOUSEHOLD_SIZES)):
            born = self.fake.date_between(datetime.date(1935, 1, 1), datetime.date(2008, 1, 1))
            person = home | {"first_name": self.fake.first_name(), "date_of_birth": str(born)}
            if people and self.draw.random() < TWIN:
                person["date_of_birth"] = people[-1]["date_of_birth"]
            if self.draw.random() < OWN_SURNAME:
                person["surname"] = self.fake.last_name()
            people.append(person | {"email": self.email(person)})
        return people

    def typed(self, cell: str) -> str:
        if self.draw.random() < GAP:
            return ""
        if self.draw.random() >= SLIP or len(cell) < 2:
            return cell
        at = self.draw.randrange(len(cell) - 1)
        other = self.draw.choice("0123456789" if cell[at].isdigit() else "aeilnorst")
        two = self.draw.choice([cell[at + 1], cell[at + 1] + cell[at], other + cell[at + 1]])
        return cell[:at] + two + cell[at + 2:]

    def entered_again(self, person: dict[str, str]) -> dict[str, str]:
        changes = [(MOVED, self.address()), (RENAMED, {"surname": self.fake.last_name()}),
                   (INITIAL, {"first_name": person["first_name"][0]}),
                   (NEW_EMAIL, {"email": self.email(person)})]
        for chance, change in changes:
            person = person | change if self.draw.random() < chance else person
        return {name: self.typed(cell) for name, cell in person.items()}


def main(folder: Path, size: int, seed: int) -> None:
    register = Register(size, seed)
    records: list[tuple[int, dict[str, str]]] = []
    while len(records) < size:
        for person in register.household():
            copies = [register.entered_again(person)
                      for _ in range(register.draw.choice(RECORDS_OF_ONE) - 1)]
            entity = len(records)
            records += [(entity, record) for record in (person, *copies)]
    register.draw.shuffle(records)
    tables: dict[str, list[list[object]]] = {
        "items": [["id", *COLUMNS]], "truth": [["item", "cluster"]]}
    for place, (entity, record) in enumerate(records):
        tables["items"].append([place, *map(record.get, COLUMNS)])
        tables["truth"].append([place, entity])
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with open(folder / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
