{{- $silo := list . "silo" }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" $silo | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "cnmgrid.selector" $silo | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.service.port }}, targetPort: http}
{{- if .Values.gateway.enabled }}
---
# Headless, because an Orleans client must reach each silo at its own address.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "cnmgrid.name" . }}-gateway
  labels: {{- include "cnmgrid.labels" (list . "gateway") | nindent 4 }}
spec:
  clusterIP: None
  selector: {{- include "cnmgrid.selector" $silo | nindent 4 }}
  ports:
    - {name: gateway, port: {{ .Values.ports.gateway }}, targetPort: gateway}
{{- end }}
