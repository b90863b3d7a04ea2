// usage: web-test-transformer --transform examples/must-hold.js PATHS
// Teaches the tool a team's own wrapper, by turning mustHold("x") into shouldBeTrue("x").

export default function transform(file, { jscodeshift: j }) {
  const root = j(file.source);
  const calls = root.find(j.CallExpression, { callee: { type: 'Identifier', name: 'mustHold' } });
  if (calls.size() === 0) return undefined;
  calls.forEach((call) => {
    call.node.callee.name = 'shouldBeTrue';
  });
  return root.toSource();
}
