// Validates the YAML documents on standard input against the Kubernetes models, and prints them as a JSON array.
import { readFileSync } from 'node:fs';
import { parseAllDocuments } from 'yaml';

const packages = {
  'keda.sh': '@kubernetes-models/keda',
  'monitoring.coreos.com': '@kubernetes-models/prometheus-operator',
  'gateway.networking.k8s.io': '@kubernetes-models/gateway-api',
};
const manifests = parseAllDocuments(readFileSync(0, 'utf8')).map(document => {
  if (document.errors.length) throw document.errors[0];
  return document.toJS();
}).filter(Boolean);

for (const manifest of manifests) {
  const models = await import(`${packages[manifest.apiVersion.split('/')[0]] ?? 'kubernetes-models'}/${manifest.apiVersion}/${manifest.kind}`);
  new models[manifest.kind](manifest).validate();
}
console.log(JSON.stringify(manifests));
