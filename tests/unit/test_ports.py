from cornex_cli.launcher import ports


def test_a_port_that_was_chosen_is_not_chosen_again_while_it_is_still_unbound(monkeypatch):
    first, second = ports.free_port(), ports.free_port()
    ports._claims.pop().close()
    offered = iter([first, second])
    monkeypatch.setattr(ports.secrets, "choice", lambda _: next(offered))
    assert ports.is_free(first)
    assert ports.free_port() == second
