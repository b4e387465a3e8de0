import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

export const APP = fileURLToPath(new URL('../..', import.meta.url));
export const GATE64 = `${APP}../../proxy/target/gate64/bin/gate64`;
export const EVERY_OPTION = fs.readFileSync(`${APP}../../proxy/src/test/resources/every-option.uci`, 'utf8');
export const SHIPPED = fs.readFileSync(`${APP}../files/etc/config/gate64`, 'utf8');
