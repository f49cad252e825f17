! Modules, kinds, derived types, generic helpers that get the unit, and sections.
module precisions
  use iso_fortran_env, only: long => int64
  implicit none
  integer, parameter :: wp = selected_real_kind(12, 100), ndim = 3
end module precisions

module state
  use precisions, only: wp, long, dims => ndim
  implicit none
  type :: point
    real(wp) :: x(dims)  !< Where it is
    integer(long) :: id
  end type point
  type, extends(point) :: star
    real :: age  ! In years: "old" # or young
  end type star
  type :: mesh
    integer :: nx, ny
    real, allocatable :: rho(:, :)
  contains
    procedure :: save => save_mesh
  end type mesh
  integer :: nstar, &  ! How many stars
             nlevel    ! How many levels
  type(star), allocatable :: stars(:)
  interface put
    module procedure put_reals, put_integers
  end interface put
contains
  subroutine put_reals(unit, values)
    integer, intent(in) :: unit
    real(wp), intent(in) :: values(:)
    write (unit) size(values)
    write (unit) values
  end subroutine put_reals

  subroutine put_integers(unit, values)
    integer, intent(in) :: unit, values(:, :)
    write (unit) shape(values), values
  end subroutine put_integers

  subroutine build(grid, n)
    type(mesh), intent(out) :: grid
    integer, intent(in) :: n
    integer :: i
    grid%nx = n
    grid%ny = n + 2
    allocate (grid%rho(0:grid%nx, grid%ny))
    grid%rho = reshape([(0.5 * i, i = 1, size(grid%rho))], shape(grid%rho))
    nstar = 2 * n + 1
    allocate (stars(nstar))
    do i = 1, nstar
      stars(i) = star([i, 2 * i, 3 * i], 10_long**10 + i, 0.25 * i)
    end do
  end subroutine build

  subroutine save_mesh(self, unit)
    class(mesh), intent(in) :: self
    integer, intent(in) :: unit
    write (unit) self%nx, self%ny
    write (unit) self%rho
  end subroutine save_mesh
end module state

program modern
  use state
  implicit none
  character(len=200) :: file, argument
  type(mesh) :: grid
  integer :: n, u, i, level, status
  integer, allocatable :: cells(:), links(:, :)
  real(wp), allocatable :: energy(:)
  complex(wp) :: phase
  logical :: has_ages

  call get_command_argument(1, file)
  call get_command_argument(2, argument); read (argument, *) n
  call build(grid, n)
  nlevel = n - 1
  has_ages = mod(n, 2) == 0
  phase = (1.5_wp, -2.0_wp)
  cells = [(mod(i, 3) * n, i = 1, nlevel)]
  energy = [(1.0_wp / i, i = 1, 3 * n)]
  links = reshape([(i, i = 1, 2 * n)], [2, n])

  open (newunit=u, file=file, form='unformatted', iostat=status)
  if (status /= 0) stop 'cannot open'
  write (*, '(a)') 'writing'
  write (u) 'STARS', nstar, nlevel, has_ages, phase
  write (u) stars
  if (has_ages) write (u) real(stars(1:nstar:2)%age, wp)
  call grid%save(u)
  call put(u, energy)
  call put(unit=u, values=links)
  write (u) cells(1:nlevel)
  levels: do level = 1, nlevel
    if (cells(level) == 0) cycle levels
    write (u) level
    select case (level)
    case (1, 4:)
      write (u) (real(i * level), i = 1, cells(level))
    case default
      write (u) (i, 0.5d0 * i, i = 1, cells(level))
    end select
  end do levels
  close (u)
end program modern
