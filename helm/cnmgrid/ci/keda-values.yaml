autoscaling:
  mode: keda
  keda: {prometheusUrl: "http://prometheus:9090"}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
disruptionBudget: {maxUnavailable: 25%}
postgresql: {storageClass: fast}
ingress: {enabled: true, className: nginx, host: cnmgrid.example.com, tlsSecret: web-tls}
