# docs/operations/alerts.md says what to do about each alert. `namespace` and `pod` come from the scrape.
groups:
  - name: cornex-replicas
    rules:
      - alert: CornexMetricsMissing
        expr: absent(cornex_active)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No Cornex pod reports metrics, so no other alert can fire.
      # A unit whose pods are all gone has no series of its own, but those that follow it still name it.
      - alert: CornexNoActiveReplica
        expr: |
          group by (namespace, unit) (
            cornex_active or label_replace(group by (namespace, source) (cornex_consumer_position), "unit", "$1", "source", "(.+)")
          )
          unless on (namespace, unit) cornex_active == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.unit }} has no active replica."
      - alert: CornexNoStandby
        expr: sum by (namespace, unit) (cornex_ready) < 2
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} has no replica ready to take over."
      - alert: CornexFrequentTakeovers
        expr: changes(max by (namespace, unit) (cornex_epoch)[15m:15s]) > 4
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} has changed its active replica {{ $value }} times in 15 minutes."
      - alert: CornexDatabaseFailing
        expr: max by (namespace, unit) (cornex_database_failing) == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.unit }} cannot use its database."

  - name: cornex-events
    rules:
      - alert: CornexConsumerStopped
        expr: max by (namespace, unit, source) (cornex_consumer_stopped) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.unit }} cannot apply the next event of {{ $labels.source }}."
      - alert: CornexConsumerStuck
        expr: |
          max by (namespace, unit, source) (cornex_consumer_lag_seconds) > 30
          unless on (namespace, unit, source) cornex_consumer_stopped == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} has been at the same events of {{ $labels.source }} for {{ $value | humanizeDuration }}."
      - alert: CornexConsumerBehind
        expr: |
          label_replace(max by (namespace, unit) (cornex_log_head), "source", "$1", "unit", "(.+)")
          - on (namespace, source) group_right ()
          max by (namespace, unit, source) (cornex_consumer_position) > 500000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} is {{ $value | humanize }} events behind {{ $labels.source }}."
      - alert: CornexNatsDisconnected
        expr: cornex_nats_connected == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pod }} of {{ $labels.unit }} has no connection to NATS."
      # The backlog is at least all that was logged over the last two minutes, so nothing newer has been published.
      - alert: CornexEventsNotPublished
        expr: |
          cornex_relay_backlog > 0
          and (cornex_log_head - cornex_relay_backlog) < cornex_log_head offset 2m
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} has events more than two minutes old that are not in NATS."

  - name: cornex-calls
    rules:
      - alert: CornexQueueFilling
        expr: cornex_queue_depth / cornex_queue_capacity > 0.5
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.queue }} queue of {{ $labels.unit }} is {{ $value | humanizePercentage }} full."
      - alert: CornexSlowOrders
        expr: |
          histogram_quantile(0.99, sum by (namespace, unit, le) (rate(cornex_rpc_duration_seconds_bucket{rpc=~".*PlaceOrder"}[5m]))) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "One order in a hundred at {{ $labels.unit }} takes more than {{ $value | humanizeDuration }}."
      - alert: CornexSlowCommits
        expr: |
          histogram_quantile(0.9, sum by (namespace, unit, le) (rate(cornex_commit_duration_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One commit in ten at {{ $labels.unit }} takes more than {{ $value | humanizeDuration }}."
      - alert: CornexCallsTurnedAway
        expr: |
          sum by (namespace, unit, reason) (rate(cornex_refusals_total{code=~"UNAVAILABLE|RESOURCE_EXHAUSTED"}[2m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} turns away {{ $value | humanize }} calls a second with {{ $labels.reason }}."
      # A counter appears with its first count, which increase() does not see.
      - alert: CornexInternalErrors
        expr: |
          sum by (namespace, unit) (
            (cornex_refusals_total{code="INTERNAL"} unless cornex_refusals_total{code="INTERNAL"} offset 10m)
            or increase(cornex_refusals_total{code="INTERNAL"}[10m])
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.unit }} has failed calls through a fault of its own."

  - name: cornex-timers
    rules:
      - alert: CornexTimerOverdue
        expr: max by (namespace, unit) (cornex_timer_overdue_seconds) > 5
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A timer of {{ $labels.unit }} is {{ $value | humanizeDuration }} past due."
      - alert: CornexTimersFiredLate
        expr: |
          sum by (namespace, unit) (increase(cornex_timer_lateness_seconds_count[15m]))
          - sum by (namespace, unit) (increase(cornex_timer_lateness_seconds_bucket{le=~"5|5.0"}[15m])) > 0.5
        labels: {severity: warning}
        annotations:
          summary: "Timers of {{ $labels.unit }} have fired more than 5 seconds late."

  - name: cornex-prices
    rules:
      - alert: CornexCurrencyRateMissing
        expr: max by (namespace, unit) (cornex_missing_rates) > 0
        labels: {severity: warning}
        annotations:
          summary: "Futures were cleared without that day's currency rate on {{ $value }} days."

  - name: cornex-billing
    rules:
      - alert: CornexBillingDetailsMissing
        expr: max by (namespace, unit) (cornex_missing_billing_details) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The invoices of {{ $value }} parties would lack a tax number, a bank account or a printable name."
