# For promtool test rules.
rule_files: [prometheus-alerts.yaml]
tests:
  - name: a stalled queue alerts, and one long fit does not
    interval: 1m
    input_series:
      - {series: cnmgrid_slots, values: 2x40}
      - {series: cnmgrid_queue_depth, values: 5x40}
      - {series: cnmgrid_fits_total, values: 7x40}
      - {series: cnmgrid_slots_busy, values: 1x20 0x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: CnmGridStalled}
      - eval_time: 35m
        alertname: CnmGridStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Fits are waiting and nothing computes. Check the database and the silos' memory.
