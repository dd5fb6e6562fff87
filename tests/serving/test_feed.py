from concurrent.futures import ThreadPoolExecutor


def test_each_report_revision_and_decision_is_one_change(project):
    made = project.send({"id": "1", "text": "Yaw motor replaced"}, {"id": "2", "text": ""})
    project.send({"id": "2", "text": ""})
    made += project.send({"id": "1", "text": "Gearbox oil leak"})
    made.append(project.decide("2", component="MDK"))
    assert project.changes() == made


def test_paging_and_the_cursor_at_the_end(project, problem):
    project.send(*({"id": number, "text": "x"} for number in range(5)))
    pages, after = [], ""
    for _ in range(4):
        page = project.get("/changes", after=after, limit=2)
        pages.append([change["id"] for change in page["changes"]])
        before, after = after, page["next"]
    assert pages == [["0", "1"], ["2", "3"], ["4"], []]
    assert after == before
    assert "past the end" in problem(project.request("GET", "/changes", params={"after": int(after) + 1}), 422)


def test_a_reader_skips_nothing_while_writers_commit(project):
    def write(writer):
        # Batches of unlike sizes, so that a later transaction would often end before an earlier one.
        batches = [[f"{writer}-{turn}-{n}" for n in range(1 + 15 * writer)] for turn in range(8)]
        for turn, batch in enumerate(batches):
            project.send(*({"id": name, "text": "Yaw motor replaced"} for name in [*batch, f"shared-{turn}"]))
        return [name for batch in batches for name in batch]

    seen, after = [], ""
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, writer) for writer in range(4)]
        while not all(writer.done() for writer in writers):
            page = project.get("/changes", after=after)
            seen, after = seen + page["changes"], page["next"]
    seen += project.changes(after)
    sent = [name for writer in writers for name in writer.result()] + [f"shared-{turn}" for turn in range(8)]
    assert sorted(change["id"] for change in seen) == sorted(sent)
    assert seen == project.changes()
