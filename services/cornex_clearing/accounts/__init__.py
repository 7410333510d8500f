"""Settlement accounts and Trade Accounts: their register, and the date on which they are read."""

# TRANSITIONAL: all below. Import from `accounts.register` and `domain.account`.
from cornex_clearing.accounts.register import AccountRegister as Accounts
from cornex_clearing.accounts.register import stop_orders
from cornex_clearing.domain.account import check_open, check_outside_regime
from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_core.refusal import against_rules
from cornex_reference.directory import Directory

__all__ = ["HOUSE_SUB_ACCOUNT", "Accounts", "check_open", "check_outside_regime", "stop_orders"]


def check_on_first_shard(directory: Directory, member: str, why: str) -> None:
    if shard := directory.clearing_shard(member):
        raise against_rules("OTHER_SHARD.because", member=member, shard=shard, why=why)
