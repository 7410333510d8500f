"""The commands by which the parties and the staff draw up, sign, restate and register a contract."""

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.signing import is_signed_by
from cornex_auctions.commands.daily_use import DailyUse
from cornex_auctions.contracts.contract_directory import ContractDirectory
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.messages import contract_record, worded_contract
from cornex_auctions.contracts.records import as_of_now, find_contract, papers_of, save_contract, save_papers
from cornex_auctions.domain.contracts.contract import Contract
from cornex_auctions.domain.contracts.drafting import ConditionsFile, disagreed, drawn_up, needs_new_draft
from cornex_auctions.domain.contracts.opening import restated
from cornex_auctions.domain.contracts.registration import Registrar, Signer
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.store import contract_papers
from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


class ContractDesk:
    def __init__(self, directory: ContractDirectory, documents: Documents, daily_use: DailyUse) -> None:
        self._directory = directory
        self._documents = documents
        self._daily_use = daily_use

    def draw_up(self, tx: Transaction, command: Command[api.DrawUpContractRequest]) -> api.LotContract:
        request, member = command.request, command.actor.member
        record = find_contract(tx, command.actor, request.deal_id)
        contract, conditions = as_of_now(tx, record), None
        if request.HasField("conditions"):
            conditions = ConditionsFile(request.conditions.name, request.conditions.content)
        if not needs_new_draft(contract, member, conditions, request.standard_form, self._directory.rules()):
            return worded_contract(record)
        if conditions:
            self._daily_use.take(tx, member, {Daily.FREE_FORM_BYTES: len(conditions.content)})
        return self._new_draft(tx, contract, record, member, conditions)

    def disagree(self, tx: Transaction, command: Command[api.DisagreeWithContractRequest]) -> api.LotContract:
        record, rules = find_contract(tx, command.actor, command.request.deal_id), self._directory.rules()
        contract = disagreed(as_of_now(tx, record), command.actor.member, command.request.reason, rules, tx.now)
        save_contract(tx, contract, record)
        return self._new_draft(tx, contract, record, "", None)

    def sign(self, tx: Transaction, command: Command[api.SignContractRequest]) -> api.LotContract:
        request, signer = command.request, Signer(command.actor.member, command.actor.login)
        record, papers = find_contract(tx, command.actor, request.deal_id), papers_of(tx, request.deal_id)
        contract = self._registrar(record).signed(as_of_now(tx, record), papers, signer, request.signature, tx.now)
        return save_contract(tx, contract, record)

    def register_contract(
        self, tx: Transaction, command: Command[api.RegisterContractRequest]
    ) -> api.LotContract | Refusal:
        """A fault is returned, not raised, so that the record of the refusal is kept."""
        request, signer = command.request, Signer(command.actor.member, command.actor.login)
        record, papers = find_contract(tx, command.actor, request.deal_id), papers_of(tx, request.deal_id)
        registrar = self._registrar(record)
        contract, fault = registrar.registered(as_of_now(tx, record), papers, signer, request.signature, tx.now)
        published = save_contract(tx, contract, record)
        return fault or published

    def refuse(self, tx: Transaction, command: Command[api.RefuseContractRequest]) -> api.LotContract:
        record = find_contract(tx, command.actor, command.request.deal_id)
        contract = self._registrar(record).refused(as_of_now(tx, record), command.request.reason, tx.now)
        return save_contract(tx, contract, record)

    def restate(self, tx: Transaction, command: Command[api.RestateDealRequest]) -> api.LotContract:
        record = find_contract(tx, command.actor, command.request.deal_id)
        old = as_of_now(tx, record)
        contract = restated(old, self._directory.facts_of(old.deal), self._directory.rules(), tx.now)
        if contract == old:
            return worded_contract(record)
        tx.delete(contract_papers, contract.deal_id)
        return save_contract(tx, contract, record)

    def _new_draft(
        self, tx: Transaction, old: Contract, record: api.LotContract, member: str, conditions: ConditionsFile | None
    ) -> api.LotContract:
        def write(contract: Contract) -> bytes:
            return self._documents.document(contract_record(contract, record))

        contract, papers = drawn_up(old, member, conditions, write, tx.now)
        save_papers(tx, contract.deal_id, papers)
        return save_contract(tx, contract, record)

    def _registrar(self, record: api.LotContract) -> Registrar:
        deal_part = self._documents.deal_part(record).encode()
        return Registrar(self._directory.rules(), self._directory.live_keys, is_signed_by, deal_part)
