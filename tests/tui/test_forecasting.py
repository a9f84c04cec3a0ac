from tests.tui.driving import Driver


def test_each_question_opens_a_file_if_need_be_and_answers(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("day,new_cases\n" + "".join(f"{day},{round(50 * 1.03**day)}\n" for day in range(70)))
    app = Driver("flu", size=(120, 40)).press("N").paste(path).press("enter enter").settle().press("enter")
    app.advance().settle()
    assert "7-day mean: 352 now" in app.text
    assert 'better than "same as last week"' in app.text
    assert "Growing: Rₜ is 1.15" in app.press("R").advance().text


def test_a_level_has_no_rt():
    app = Driver("boarding-school").press("R")
    assert "needs new cases" in app.said
    assert app.session.view.key == "fit"


def test_the_start_of_a_files_name_is_enough_only_where_it_leaves_no_choice(tmp_path):
    for name in ("north.csv", "south-1.csv", "south-2.csv"):
        (tmp_path / name).write_text("day,cases\n1,2\n2,3\n3,5\n")
    assert "Read it" in Driver().press("N").paste(tmp_path / "no").press("enter").text
    assert "Cannot read" in Driver().press("N").paste(tmp_path / "so").press("enter").text
