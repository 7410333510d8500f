{{- define "cornex.natsServer" -}}
listen: 0.0.0.0:4222
http: 0.0.0.0:8222
jetstream: {store_dir: "/data"}
accounts: {
  include "nats-account.conf"
}
{{- end }}

{{- with .Values.nats.included }}
{{- if .enabled }}
{{- $name := include "cornex.name" $ }}
{{- $selector := include "cornex.selector" (list $ "nats") }}
{{- $metadata := include "cornex.metadata" (list $ "nats" (fromYaml $selector)) }}
apiVersion: v1
kind: ConfigMap
metadata: {{- $metadata | nindent 2 }}
data:
  nats.conf: |
    {{- include "cornex.natsServer" $ | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata: {{- $metadata | nindent 2 }}
spec:
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: nats, port: 4222, targetPort: nats}
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- $metadata | nindent 2 }}
spec:
  serviceName: {{ $name }}-nats
  replicas: 1
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- $selector | nindent 8 }}
      annotations:
        checksum/config: {{ print (include "cornex.natsServer" $) (include "cornex.natsAccount" $) | sha256sum }}
    spec:
      {{- include "cornex.pod" (list $ 10001) | nindent 6 }}
      containers:
        - name: nats
          image: {{ quote .image }}
          command: [nats-server, --config, /etc/nats/nats.conf]
          env:
            {{- range append (include "cornex.services" $ | fromYaml | keys | sortAlpha) "subscriber" }}
            {{- $key := printf "NATS_PASSWORD_%s" (upper .) }}
            {{- include "cornex.fromSecret" (list $ $key $key) | nindent 12 }}
            {{- end }}
          ports:
            - {name: nats, containerPort: 4222}
            - {name: monitor, containerPort: 8222}
          readinessProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
            initialDelaySeconds: 30
            timeoutSeconds: 5
          resources: {{- toYaml .resources | nindent 12 }}
          {{- include "cornex.confined" $ | nindent 10 }}
          volumeMounts:
            - {name: config, mountPath: /etc/nats, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - name: config
          projected:
            sources:
              - configMap: {name: {{ $name }}-nats}
              - configMap: {name: {{ $name }}-server-setup}
  volumeClaimTemplates: {{- include "cornex.dataClaim" . | nindent 4 }}
{{- end }}
{{- end }}
