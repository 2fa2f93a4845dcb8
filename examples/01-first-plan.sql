-- Click "Explain" above a SELECT. The statements before it run by themselves.

CREATE TABLE users (
  user_id    serial PRIMARY KEY,
  username   varchar(50) NOT NULL,
  email      varchar(100) UNIQUE,
  created_at timestamptz DEFAULT now()
);

INSERT INTO users (username, email)
SELECT 'user_' || g, 'user' || g || '@example.com'
FROM generate_series(1, 200000) g;

ANALYZE users;

-- No index covers username, so every row is read: a Seq Scan, cost 0.00..4370.00.
SELECT user_id, email FROM users WHERE username = 'user_123456';

CREATE INDEX users_username_idx ON users (username);

-- Now three index pages lead to the row: an Index Scan, cost 0.42..8.44.
SELECT user_id, email FROM users WHERE username = 'user_123456';
