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
