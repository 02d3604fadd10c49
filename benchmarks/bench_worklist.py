"""The worklist of a large clinic, on SQLite and PostgreSQL: python -m benchmarks.bench_worklist [VISITS]"""

import random
import statistics
import sys
import tempfile
import time
import tracemalloc
from contextlib import closing

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.targets import Result, report
from pcgweb.clinic import OPERATOR, Clinic, Status
from pcgweb.clinic.names import index_terms
from pcgweb.clinic.records import status_columns
from pcgweb.clinic.store import schema
from pcgweb.clinic.tokens import new_id
from pcgweb.exam.next_step import NextStep
from pcgweb.settings import Settings
from pcgweb.ui.clinic.frame import PAGE_ROWS
from tests.browser.clinic import PASSWORD, own_server, sign_in, tab
from tests.browser.driver import settle
from tests.browser.rig import launch_chromium, new_page
from tests.clinic.postgres import programs, running_cluster

ROUNDS = 5
SYLLABLES = ["ma", "ri", "an", "to", "se", "lu"]
VIEWS = {
    "first page": {},
    "one status": {"statuses": [Status.REVIEWED]},
    "search for a name": {"search": "mari tose"},
    "search for a letter": {"search": "m"},
}
# From the tap to the first frame that is painted with all the rows and their buttons.
TIMED_TAP = """rows => new Promise(done => {
    const start = performance.now();
    document.querySelector('.st-key-tab_worklist button').click();
    const look = () => document.querySelectorAll('[class*=st-key-row_visit_] button').length >= rows
        ? setTimeout(() => done((performance.now() - start) / 1000))
        : requestAnimationFrame(look);
    look();
})"""


def add_visits(clinic, count):
    """Each with a person of its own. They have no sound: the worklist never reads its table."""
    store, chance, now = clinic.store, random.Random(count), time.time()
    words = [first + second for first in SYLLABLES for second in SYLLABLES]
    terms = {word: {*map(store.key.term, index_terms(word))} for word in words}
    rows = {schema.people: [], schema.name_terms: [], schema.visits: []}
    for _ in range(count):
        person, name, created = new_id(), chance.sample(words, 2), now - chance.uniform(0, 1e8)
        details = {"name": " ".join(name), "age_years": None, "reference": ""}
        rows[schema.people].append({"id": person, "details": store.encrypt_json(details, f"person {person}")})
        rows[schema.name_terms] += [
            {"term": each, "person_id": person} for each in terms[name[0]] | terms[name[1]]
        ]
        status = chance.choices(list(Status), [5, 20, 70, 5])[0]
        step = chance.choice(list(NextStep)) if status is Status.RECEIVED else None
        visit = {"id": new_id(), "person_id": person, "version": 0, "created": created, "expires": now + 1e6}
        rows[schema.visits].append(visit | status_columns(status, created, step))
    with store.database.transaction() as connection:
        for table, values in rows.items():
            if store.database.file:
                connection.execute(table.insert(), values)
                continue
            with connection.connection.cursor().copy(
                f"COPY {table} ({', '.join(values[0])}) FROM STDIN"
            ) as copy:
                for value in values:
                    copy.write_row(list(value.values()))
            # As PostgreSQL does by itself within a minute.
            connection.exec_driver_sql(f"ANALYZE {table}")


def opening_s(clinic, session, **options):
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        worklist = clinic.visits.worklist(session, **options)
        times.append(time.perf_counter() - start)
        assert len(worklist.rows) == min(50, worklist.total) > 0
    return statistics.median(times)


def peak_mb(clinic, session, **options):
    tracemalloc.start()
    clinic.visits.worklist(session, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def costs(clinic, session, count):
    """By view, its seconds and its megabytes."""
    views = VIEWS | {"last page": {"offset": count - 50}}
    return [
        {view: cost(clinic, session, **options) for view, options in views.items()}
        for cost in (opening_s, peak_mb)
    ]


def growth(name, small, large, unit, scale=1):
    view = max(large, key=lambda each: large[each] / small[each])
    basis = f"{view}: {scale * large[view]:.2f} {unit} against {scale * small[view]:.2f} {unit}"
    return Result(name, large[view] / small[view], "x", at_most=12, basis=basis)


def page_s(folder, url):
    """In Chromium under `pcgweb serve`: the times of a tap on Worklist, and of a reload of the whole app."""
    with (
        own_server(folder, {"PCGWEB_DATABASE_URL": url} if url else None) as server,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        page, taps, reloads = new_page(browser), [], []
        page.goto(f"{server.url}/?clinic")
        sign_in(page, "user")
        # A new server loads the models in the background, which is no part of the worklist.
        process = psutil.Process(server.pid)
        while process.cpu_percent(1) > 20:
            pass
        for _ in range(3 * ROUNDS):
            tab(page, "invite", "Invite")
            taps.append(page.evaluate(TIMED_TAP, PAGE_ROWS))
            settle(page)
        for _ in range(ROUNDS):
            start = time.perf_counter()
            page.reload()
            page.locator("[class*=st-key-row_visit_] button").nth(PAGE_ROWS - 1).wait_for()
            reloads.append(time.perf_counter() - start)
    return statistics.median(taps), statistics.median(reloads)


def measure(name, url, count):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Clinic(Settings(clinic=folder, database_url=url), create=True)) as clinic,
    ):
        clinic.accounts.add_user(OPERATOR, "user", PASSWORD)
        session = clinic.accounts.sign_in("user", PASSWORD, address=None)
        add_visits(clinic, count // 10)
        small_times, small_peaks = costs(clinic, session, count // 10)
        add_visits(clinic, count - count // 10)
        times, peaks = costs(clinic, session, count)
        tap_s, reload_s = page_s(folder, url)
    basis = f"reloading the whole app takes {1000 * reload_s:.0f} ms"
    yield Result(f"{name}, {count:,} visits: in a browser", 1000 * tap_s, "ms", at_most=500, basis=basis)
    for view, time_s in times.items():
        yield Result(f"{name}, {count:,} visits: {view}", 1000 * time_s, "ms", at_most=500)
    ratio = times["first page"] / small_times["first page"]
    yield Result(f"{name}: ten times the visits, first page", ratio, "x", at_most=10)
    yield growth(f"{name}: ten times the visits, time, most", small_times, times, "ms", 1000)
    yield growth(f"{name}: ten times the visits, memory, most", small_peaks, peaks, "MB")


def results(count=100_000):
    yield from measure("SQLite", None, count)
    if programs() is None:
        print("PostgreSQL is not installed, so it was not measured.")
        return
    with running_cluster() as cluster:
        yield from measure("PostgreSQL", cluster.new_database(), count)


if __name__ == "__main__":
    sys.exit(report(results(*map(int, sys.argv[1:2]))))
