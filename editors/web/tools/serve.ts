// Serves the playground until it is interrupted. The first argument is the port.

import { serveSite } from "./server";

const port = process.argv[2] ?? "8000";

serveSite({ port: Number(port) }).then(
  ([, address]) => console.log(`The playground is at ${address}`),
  (error: unknown) => {
    console.error(
      `error: cannot serve on port ${port}: ${String(error)}. Give another, as in scripts/playground 8001.`,
    );
    process.exitCode = 1;
  },
);
