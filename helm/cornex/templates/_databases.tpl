{{/* The same script serves the included PostgreSQL and an outside one. */}}
{{- define "cornex.databases" -}}
-- Run it with psql 15 or later, as a role that may create roles and databases, with the passwords in the environment.
-- It can be run again, to add shards or to change passwords.
\set ON_ERROR_STOP on
{{- range include "cornex.units" . | fromYamlArray }}

\getenv {{ .databasePassword }} {{ .databasePassword }}
SELECT 'CREATE ROLE {{ .database }}' WHERE to_regrole('{{ .database }}') IS NULL \gexec
ALTER ROLE {{ .database }} LOGIN PASSWORD :'{{ .databasePassword }}';
GRANT {{ .database }} TO CURRENT_USER;
SELECT 'CREATE DATABASE {{ .database }} OWNER {{ .database }} TEMPLATE template0 ENCODING UTF8'
WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = '{{ .database }}') \gexec
REVOKE ALL ON DATABASE {{ .database }} FROM PUBLIC;
{{- end }}
{{ end }}
