{{- $name := include "cnmgrid.name" . }}
{{- with .Values.autoscaling }}
{{- if gt (int .minReplicas) (int .maxReplicas) }}
{{- fail "autoscaling.minReplicas cannot be above autoscaling.maxReplicas" }}
{{- end }}
{{- if eq .mode "cpu" }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: {{ $name }}
  labels: {{- include "cnmgrid.labels" (list $ "silo") | nindent 4 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .cpuPercent }}}
{{- else if eq .mode "keda" }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ $name }}
  labels: {{- include "cnmgrid.labels" (list $ "silo") | nindent 4 }}
spec:
  scaleTargetRef: {name: {{ $name }}}
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ required "autoscaling.mode keda needs autoscaling.keda.prometheusUrl" .keda.prometheusUrl | quote }}
        # The queue empties at the end of every round, so its recent peak stands for the demand.
        query: sum(max_over_time(cnmgrid_queue_depth{namespace="{{ $.Release.Namespace }}", service="{{ $name }}"}[1m]))
        # A Prometheus that cannot scrape the silos is then an error, and not an empty queue.
        ignoreNullValues: "false"
        threshold: {{ .keda.waitingFitsPerSilo | quote }}
{{- end }}
{{- end }}
