from tendopt.checking.names import find


def test_an_accent_may_follow_its_letter():
    assert find(["Pen\u0303a", "Pena"], ["A", "Pe\u00f1a"]).tolist() == [1, -1]
