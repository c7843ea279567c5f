{{- if not .Values.database.existingSecret }}
{{- $name := printf "%s-postgresql" (include "cnmgrid.name" .) }}
{{- $part := list . "postgresql" }}
{{- $password := lookup "v1" "Secret" .Release.Namespace $name | dig "data" "password" (randAlphaNum 32 | b64enc) | b64dec }}
# The password is set once, when the volume is first used. So an upgrade reads it back, and it outlives an uninstall as the volume does.
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- include "cnmgrid.labels" $part | nindent 4 }}
  annotations:
    helm.sh/resource-policy: keep
data:
  password: {{ $password | b64enc }}
  url: {{ printf "postgres://cnmgrid:%s@%s:5432/cnmgrid" $password $name | b64enc }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- include "cnmgrid.labels" $part | nindent 4 }}
spec:
  selector: {{- include "cnmgrid.selector" $part | nindent 4 }}
  ports:
    - {name: postgresql, port: 5432}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  labels: {{- include "cnmgrid.labels" $part | nindent 4 }}
spec:
  serviceName: {{ $name }}
  replicas: 1
  selector:
    matchLabels: {{- include "cnmgrid.selector" $part | nindent 6 }}
  template:
    metadata:
      # No version label, so that upgrading the chart does not restart the database.
      labels: {{- include "cnmgrid.selector" $part | nindent 8 }}
    spec:
      {{- include "cnmgrid.restrictedPod" .Values.postgresql.user | nindent 6 }}
      {{- with .Values.imagePullSecrets }}
      imagePullSecrets: {{- toYaml . | nindent 8 }}
      {{- end }}
      containers:
        - name: postgresql
          image: {{ .Values.postgresql.image | quote }}
          {{- include "cnmgrid.restrictedContainer" . | nindent 10 }}
          args: [-c, max_connections=400]
          env:
            - {name: POSTGRES_USER, value: cnmgrid}
            - {name: PGDATA, value: /var/lib/postgresql/data/pgdata}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: {{ $name }}, key: password}
          ports:
            - {name: postgresql, containerPort: 5432}
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=cnmgrid]
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml .Values.postgresql.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: run, mountPath: /var/run/postgresql}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: run, emptyDir: {}}
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.postgresql.storageClass }}
        storageClassName: {{ . }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.postgresql.storage }}
{{- end }}
