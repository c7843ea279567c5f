apiVersion: v1
kind: Pod
metadata:
  name: {{ include "cnmgrid.name" . }}-test
  labels: {{- include "cnmgrid.labels" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  {{- include "cnmgrid.restrictedPod" 1654 | nindent 2 }}
  {{- with .Values.imagePullSecrets }}
  imagePullSecrets: {{- toYaml . | nindent 4 }}
  {{- end }}
  containers:
    - name: search
      {{- include "cnmgrid.image" . | nindent 6 }}
      {{- include "cnmgrid.restrictedContainer" . | nindent 6 }}
      workingDir: /tmp
      command: [sh, -ec]
      args:
        # A passing tenant searches two plain clusters, and must find them.
        - |
          tenant="helm-test-$(date +%s)"
          CNMGRID_API_KEY="$(cnmgrid tenant add "$tenant" --retention-days 1)"
          export CNMGRID_API_KEY
          trap 'cnmgrid tenant delete "$tenant" --yes' EXIT
          awk 'function noise() { return rand() + rand() + rand() + rand() }
            BEGIN { srand(1); print "x,y"; for (i = 0; i < 200; i++) print i % 2 * 20 + noise() "," noise() }' > test.csv
          cnmgrid fit test.csv --clusters 1-3 --structures EII | tee summary.txt
          grep -q 'form 2 clusters' summary.txt
      env:
        {{- include "cnmgrid.databaseEnv" . | nindent 8 }}
        - name: CNMGRID_SERVER
          value: "http://{{ include "cnmgrid.name" . }}:{{ .Values.service.port }}"
      resources:
        requests: {cpu: 100m, memory: 256Mi}
        limits: {memory: 256Mi}
      volumeMounts:
        - {name: scratch, mountPath: /tmp}
        {{- if .Values.database.caSecret }}
        - {name: database-ca, mountPath: /database-ca, readOnly: true}
        {{- end }}
  volumes:
    {{- with .Values.database.caSecret }}
    - name: database-ca
      secret: {secretName: {{ . }}, items: [{key: ca.crt, path: ca.crt}]}
    {{- end }}
    - {name: scratch, emptyDir: {}}
