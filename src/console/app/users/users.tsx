import { call, type UserPage } from '../api.js';
import { useResource } from '../hooks.js';
import { href, navigate } from '../router.js';
import { SearchBox } from '../ui/form.js';
import { Empty, Heading, Loaded, type ScreenProps } from '../ui/page.js';
import { PAGE_SIZE, Pager } from '../ui/pager.js';
import { userHref, UserDetail } from './user.js';

export function Users(props: ScreenProps) {
  const { id } = props.route.query;
  return id ? <UserDetail key={id} id={id} /> : <UserList {...props} />;
}

function UserList({ route }: ScreenProps) {
  const { q = '', cursor } = route.query;
  const query = { q, cursor, limit: PAGE_SIZE };
  const page = useResource((signal) => call<UserPage>('GET', 'users', { query, signal }), query);
  return (
    <>
      <Heading title="Users" lead="The profiles that services have stored." />
      <div class="row filters">
        <SearchBox
          label="Search by id, name or address"
          value={q}
          onChange={(q) => navigate('users', { q })}
        />
        {q && (
          <a class="button" href={userHref(q)}>
            Open the user with this id
          </a>
        )}
      </div>
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            {items.length > 0 ? (
              <Table items={items} />
            ) : q ? (
              <Empty icon="search" title="No profile matches">
                <p>People can be written to without one.</p>
                <a class="button" href={href('notifications', { q })}>
                  Search the notifications
                </a>
              </Empty>
            ) : (
              <Empty icon="user" title="No users yet">
                <p>
                  Store one with <code>PUT /users/:id</code>, or many with{' '}
                  <code>nest-notify import users</code>.
                </p>
              </Empty>
            )}
            <Pager route={route} nextCursor={nextCursor} />
          </>
        )}
      </Loaded>
    </>
  );
}

function Table({ items }: Pick<UserPage, 'items'>) {
  return (
    <div class="card">
      <table class="records">
        <thead>
          <tr>
            <th>Id</th>
            <th>Name</th>
            <th>Email</th>
            <th>Phone</th>
          </tr>
        </thead>
        <tbody>
          {items.map(({ id, name, email, phone }) => (
            <tr key={id}>
              <td>
                <a class="cover" href={userHref(id)}>
                  {id}
                </a>
              </td>
              <td>{name}</td>
              <td class="muted">{email}</td>
              <td class="muted">{phone}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
