# Example alert rules. They expect every Interlock process to be scraped in a job named interlock.
groups:
  - name: interlock
    rules:
      - alert: InterlockDown
        expr: up{job="interlock"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. The switches keep their routes."

      - alert: InterlockPartDown
        expr: interlock_part_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "On {{ $labels.instance }}, {{ $labels.part }} is not at work."

      - alert: InterlockStageStalled
        expr: interlock_stage_stalled == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "On {{ $labels.instance }}, the {{ $labels.stage }} stage makes no progress. /health says why."

      - alert: InterlockStageBehind
        expr: max by (stage) (interlock_lag_records) > 1000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.stage }} stage is {{ $value }} offsets behind."

      - alert: InterlockLinkOverloaded
        expr: interlock_link_utilization_ratio > 1.001
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.from }} to {{ $labels.to }} is at {{ $value | humanizePercentage }}."

      - alert: InterlockDemandUnmet
        expr: interlock_unmet_demand_bytes_per_second > 0.05 * interlock_demand_bytes_per_second
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of the demand on {{ $labels.network }} is not carried."

      - alert: InterlockTrafficLost
        expr: >-
          interlock_dead_path_bytes_per_second > 0 or interlock_dead_reserved_bytes_per_second > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Traffic on {{ $labels.network }} is still sent into a dead link or switch."

      - alert: InterlockFlowsDropped
        expr: >-
          interlock_flows_without_tunnel{forwarding="dropped"} > 0
          unless on (instance, network) (
            interlock_mode{mode="shadow"} == 1
            and on (instance, network) interlock_routing_installed == 0)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} flows on {{ $labels.network }} are dropped at their ingress."

      - alert: InterlockLoadNotAsPlanned
        expr: interlock_traffic_warnings{kind="mismatch"} > 0
        for: 4m
        labels: {severity: warning}
        annotations:
          summary: "On {{ $labels.network }}, measured and planned loads differ. Status names the links."

      - alert: InterlockPortDropsPackets
        expr: interlock_traffic_warnings{kind="drops"} > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} ports on {{ $labels.network }} drop packets. Status names them."

      - alert: InterlockDrainedLinkInUse
        expr: interlock_traffic_warnings{kind="drained"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "A drained link on {{ $labels.network }} still carries traffic."

      - alert: InterlockDrainNotEmpty
        expr: interlock_occupied_drains > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A drained link or switch on {{ $labels.network }} is not empty. Status says why."

      - alert: InterlockSwitchAbsent
        expr: interlock_switch_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.switch }} is down, disconnected or silent."

      - alert: InterlockTableNearlyFull
        expr: interlock_switch_tunnel_entries > 0.9 * interlock_switch_tunnel_capacity
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.switch }} has little room for new tunnels."

      - alert: InterlockUpdateFailed
        expr: increase(interlock_updates_total{outcome="failed"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "An update of {{ $labels.network }} stopped short. The console gives the reason."

      - alert: InterlockUpdateStuck
        expr: >-
          interlock_open_update_age_seconds > 120
          and interlock_paused == 0 and interlock_awaiting_approval == 0
        labels: {severity: warning}
        annotations:
          summary: "An update of {{ $labels.network }} is {{ $value | humanizeDuration }} old."

      - alert: InterlockNoUpdates
        expr: time() - interlock_last_update_timestamp_seconds > 1800
        labels: {severity: warning}
        annotations:
          summary: "No update of {{ $labels.network }} has ended for 30 minutes. Check its feeds."

      - alert: InterlockHeldByOperator
        expr: interlock_paused == 1 or interlock_awaiting_approval == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }} is paused or awaits approval, so failures are not repaired."

      - alert: InterlockViolation
        expr: increase(interlock_violations_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "An operation on {{ $labels.network }} caused a {{ $labels.kind }}."

      - alert: InterlockOutsideHarm
        expr: time() - interlock_last_outside_harm_timestamp_seconds < 900
        labels: {severity: warning}
        annotations:
          summary: "Traffic on {{ $labels.network }} was harmed from outside: {{ $labels.event }}."

      - alert: InterlockNotChecked
        expr: interlock_checked == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No checker follows {{ $labels.network }}, so violations would go unseen."

      - alert: InterlockDeadLetters
        expr: increase(interlock_dead_letters_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Records are being set aside. The console's log gives the reasons."
