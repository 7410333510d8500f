from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex import models
from cornex.signing import PrivateKey, is_signed_by
from cornex_auctions.domain.contracts.conversion import Restatement
from cornex_cli.verify.lots import _follows
from cornex_core.lot_numbers import round_to, sum_text


def decimals(least, most, places):
    return st.decimals(Decimal(least), Decimal(most), places=places)


@given(
    decimals(500, 99_999, 4), decimals("0.001", 9999, 3), decimals(1, 5, 4), decimals(0, "0.3", 2), decimals(0, 200, 2)
)
def test_a_restatement_agrees_with_decimal_arithmetic(price, quantity, rate, share, duty):
    def rounded(amount, places):
        return amount.quantize(Decimal(places), ROUND_HALF_UP)

    with localcontext(prec=60):
        cost, kept = rounded(price * quantity, "0.01"), (1 - share) * rate
        restatement = Restatement(Fraction(rate), Fraction("0.2"), Fraction(share), Fraction(duty))
        assert restatement.price(Fraction(price)) == rounded((price * kept - duty) * Decimal("1.2"), "0.0001")
        expected = rounded((cost * kept - duty * quantity) * Decimal("1.2"), "0.01")
        assert restatement.cost(Fraction(cost), Fraction(quantity)) == expected

    # Whatever the sums, verify's own arithmetic must accept them, and refuse a cost that is off.
    shown = Decimal(sum_text(round_to(restatement.duty(Fraction(price)), 4)))
    conversion = models.Conversion(rate=rate, units=1, duty=shown)
    contract = SimpleNamespace(conversion=conversion, particulars=SimpleNamespace(vat_rate=Decimal("0.2")))
    assert _follows(expected, cost, quantity, contract, Decimal("0.005"))
    assert not _follows(expected + 1 + quantity / 1000, cost, quantity, contract, Decimal("0.005"))


def test_a_key_file_is_private_is_never_replaced_and_needs_its_password(tmp_path):
    key, path = PrivateKey(), tmp_path / "key.pem"
    key.save(path, "a password")
    assert path.stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileExistsError):
        PrivateKey().save(path)
    for password, cause in (("", "needs its password"), ("another", "the password is wrong")):
        with pytest.raises(ValueError, match=cause):
            PrivateKey.load(path, password)
    signature = PrivateKey.load(path, "a password").sign(b"A text")
    assert [is_signed_by(key.public_key, signature, text) for text in (b"A text", b"A text ")] == [True, False]
