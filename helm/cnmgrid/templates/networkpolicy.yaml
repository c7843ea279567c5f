{{- if .Values.networkPolicy.enabled }}
{{- $silo := list . "silo" }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" $silo | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "cnmgrid.selector" $silo | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: {{ .Values.ports.http }}}]
      {{- with .Values.networkPolicy.httpClients }}
      from:
        {{- toYaml . | nindent 8 }}
        - podSelector:
            matchLabels: {{- include "cnmgrid.selector" (list $ "test") | nindent 14 }}
        {{- if and $.Values.serviceMonitor.enabled $.Values.networkPolicy.metricsClients }}
        {{- toYaml $.Values.networkPolicy.metricsClients | nindent 8 }}
        {{- end }}
      {{- end }}
    - ports: [{port: {{ .Values.ports.silo }}}]
      from:
        - podSelector:
            matchLabels: {{- include "cnmgrid.selector" $silo | nindent 14 }}
    {{- if and .Values.gateway.enabled .Values.networkPolicy.gatewayClients }}
    - ports: [{port: {{ .Values.ports.gateway }}}]
      from: {{- toYaml .Values.networkPolicy.gatewayClients | nindent 8 }}
    {{- end }}
{{- if not .Values.database.existingSecret }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "cnmgrid.name" . }}-postgresql
  labels: {{- include "cnmgrid.labels" (list . "postgresql") | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "cnmgrid.selector" (list . "postgresql") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 5432}]
      from:
        {{- range list "silo" "test" }}
        - podSelector:
            matchLabels: {{- include "cnmgrid.selector" (list $ .) | nindent 14 }}
        {{- end }}
{{- end }}
{{- end }}
