from collections.abc import Callable
from datetime import datetime, timedelta

from cornex_matching.mini_sessions.commands import MiniSessionCommands
from cornex_matching.mini_sessions.consumers import MiniSessionConsumers
from cornex_matching.mini_sessions.live_sessions import LiveSessions
from cornex_matching.mini_sessions.published_sessions import PublishedSessions
from cornex_matching.mini_sessions.recording import MiniSessionRecorder
from cornex_matching.mini_sessions.rows import load_sessions
from cornex_matching.mini_sessions.rpc import MiniSessionRpcs
from cornex_matching.mini_sessions.timers import MiniSessionTimers
from cornex_matching.notices.publishing import Notices
from cornex_matching.notices.rpc import NoticeRpcs
from cornex_reference.directory import Directory
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_mini_sessions(
    runtime: Runtime,
    service: Service,
    directory: Directory,
    counts: Kept[DailyCounts],
    tolerance_since: Callable[[datetime], timedelta],
) -> None:
    settings, running = runtime.settings, service.keep(load_sessions)
    notices, published = Notices(directory), PublishedSessions(running)
    live = LiveSessions(
        running, directory, MiniSessionRecorder(notices, published), tolerance_since, settings.clock == "real"
    )

    service.read_models.append(published)
    MiniSessionTimers(live).register(service)
    MiniSessionConsumers(live).register(service)
    MiniSessionCommands(live, counts, timedelta(minutes=settings.venue.resumption_minutes)).register(service)
    MiniSessionRpcs(runtime, published).register(service)
    NoticeRpcs(notices, runtime.reader).register(service)
