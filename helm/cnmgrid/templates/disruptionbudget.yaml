{{- if .Values.disruptionBudget.enabled }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" (list . "silo") | nindent 4 }}
spec:
  maxUnavailable: {{ .Values.disruptionBudget.maxUnavailable }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "cnmgrid.selector" (list . "silo") | nindent 6 }}
{{- end }}
